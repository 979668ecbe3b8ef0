import "./object.ts";
import "./type.ts";
import "./weakref.ts";
import "./functions.ts";
import "./descriptors.ts";
import "./module.ts";
import "./importlib.ts";
import "./exceptions.ts";
import "./int.ts";
import "./float.ts";
import "./str.ts";
import "./bytes.ts";
import "./memoryview.ts";
import "./sequences.ts";
import "./dict.ts";
import "./capsule.ts";

export { readyBuiltins } from "./describe.ts";
export { standardModule } from "./standard_modules.ts";
