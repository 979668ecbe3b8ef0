"""Usage: run.py NAME. Compiles NAME.c and prints what NAME.json's steps give; NAME.txt is that from CPython 3.15.

A step is an object with one of `import`, `get`, `call` (with `args`) and `del`. With `let`, its result is kept under
that name and not shown. A path is a variable or a built-in, and then attributes. An argument "$PATH" is that object,
and an array is a tuple. steps.ts does the same for the emulator.
"""
import builtins, functools, gc, importlib, json, pathlib, subprocess, sys, sysconfig, tempfile

variables = {}


def find(path):
    first, *rest = path.split(".")
    return functools.reduce(getattr, rest, variables[first] if first in variables else getattr(builtins, first))


def value(data):
    if isinstance(data, list):
        return tuple(map(value, data))
    return find(data[1:]) if isinstance(data, str) and data.startswith("$") else data


def perform(step):
    if "del" in step:
        del variables[step["del"]]
        return "ok"
    if "import" in step:
        result = importlib.import_module(step["import"])
    elif "get" in step:
        result = find(step["get"])
    else:
        result = find(step["call"])(*value(step.get("args", [])))
    if "let" not in step:
        return repr(result)
    variables[step["let"]] = result
    return "ok"


def main(name):
    sys.stdout.reconfigure(encoding="utf-8")
    here = pathlib.Path(__file__).parent
    with tempfile.TemporaryDirectory() as folder:
        include = sysconfig.get_paths()["include"]
        subprocess.run(["gcc", "-shared", "-fPIC", "-I", include, here / f"{name}.c", "-o", f"{folder}/{name}.so"], check=True)
        sys.path.insert(0, folder)
        import operator, types, weakref  # Their garbage must not be counted by a step.
        gc.collect()
        gc.set_threshold(0)
        for number, step in enumerate(json.loads((here / f"{name}.json").read_text("utf-8")), 1):
            try:
                outcome = perform(step)
            except Exception as error:
                outcome = f"{type(error).__name__}: {error}"
            print(number, step.get("call") or step.get("get") or step.get("import") or step["del"], "->", outcome)


if __name__ == "__main__":
    main(sys.argv[1])
