// A future version with a new operator, `|>`. extensions/pipeline.ts uses its slot.
import { defineProfile, type Profile } from "slotlab";

const profile: Profile = defineProfile({
  name: "future-3.16",
  version: "3.16",
  abis: ["cp316", "abi3", "abi3t"],
  slots: {
    Py_nb_pipe: { id: 111, owner: "type", value: "binaryfunc", methods: ["__pipe__", "__rpipe__"], operator: "|>" },
  },
});

export default profile;
