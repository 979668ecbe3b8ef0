// `node:process` in a worker. With no environment, there is no cache on disk.
import { FOLDER } from "../project.ts";

const stand = { platform: "linux", env: {}, cwd: (): string => FOLDER };

// `pathe` resolves relative paths by the global.
Object.assign(globalThis, { process: stand });

export default stand;
