// An implementation that has only the export hook, and loads only abi3t libraries.
import { defineProfile, type Profile } from "slotlab";

const profile: Profile = defineProfile({
  name: "minimal",
  hooks: ["PyModExport"],
  abis: ["abi3t"],
  symbols: { PyModuleDef_Init: false, PyModule_Create2: false, PyModule_FromDefAndSpec2: false },
});

export default profile;
