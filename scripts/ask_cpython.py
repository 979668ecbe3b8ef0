"""ask_cpython.py FILE MODULE...: what the running CPython finds in each library, as a line of JSON.

It runs the libraries' code. A library loads once in a process, so each question gets a process of its own.
"""
import ctypes
import importlib
import importlib.util
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

WORD = ctypes.sizeof(ctypes.c_void_p)
HEADER = object.__basicsize__
FIELD_OF_SLOT = {3: "interpreters", 86: "interpreters", 4: "gil", 87: "gil", 102: "stateSize", 103: "functions"}
SUBSLOTS, LEGACY_SLOTS = 92, 94


def word(address, index=0):
    return ctypes.c_ssize_t.from_address(address + index * WORD).value


def names_in(methods):
    while methods and word(methods):
        yield ctypes.string_at(word(methods)).decode()
        methods += 4 * WORD


def slots_in(table):
    while table and (slot := ctypes.c_uint16.from_address(table).value):
        value = word(table + 8)
        if slot in (SUBSLOTS, LEGACY_SLOTS):
            yield from slots_in(value)
        elif field := FIELD_OF_SLOT.get(slot):
            yield field, list(names_in(value)) if field == "functions" else value
        table += 16


def definition(file, module):
    library, name = ctypes.PyDLL(file), module.rpartition(".")[2]
    suffix = "_" + name if name.isascii() else "U_" + name.encode("punycode").decode().replace("-", "_")
    export = sys.version_info >= (3, 15) and getattr(library, "PyModExport" + suffix, None)
    hook = export or getattr(library, "PyInit" + suffix)
    hook.restype = ctypes.c_void_p
    result = hook()
    found = {"init": "export-hook", "stateSize": 0, "functions": [], "interpreters": None, "gil": None}
    if export:
        return found | dict(slots_in(result))
    is_module = isinstance(ctypes.cast(result, ctypes.py_object).value, type(sys))
    ctypes.pythonapi.PyModule_GetDef.restype = ctypes.c_void_p
    fields = HEADER + (ctypes.pythonapi.PyModule_GetDef(ctypes.c_void_p(result)) if is_module else result)
    found.update(init="single-phase" if is_module else "multi-phase", stateSize=word(fields, 5))
    return found | {"functions": list(names_in(word(fields, 6)))} | dict(slots_in(word(fields, 7)))


def refusal(file, module, kind):
    import _interpreters
    config = _interpreters.new_config("legacy" if kind == "legacy" else "isolated")
    if kind == "shared-gil":
        config.gil = "shared"
    code = f"import importlib.util as u; u.module_from_spec(u.spec_from_file_location({module!r}, {file!r}))"
    error = _interpreters.exec(_interpreters.create(config), code)
    own = {f"module {name} does not support loading in subinterpreters" for name in (module, module.rpartition(".")[2])}
    return f"ImportError: {error.msg}" if error and error.msg in own else None


def static_types(file, module):
    if "." in module:
        importlib.import_module(module)
    else:
        spec = importlib.util.spec_from_file_location(module, file)
        spec.loader.exec_module(importlib.util.module_from_spec(spec))

    class Place(ctypes.Structure):
        _fields_ = [("file", ctypes.c_char_p), ("rest", ctypes.c_void_p * 3)]

    def is_in_file(each):
        place = Place()
        return ctypes.CDLL(None).dladdr(ctypes.c_void_p(id(each)), ctypes.byref(place)) and os.path.samefile(place.file, file)

    types = {object: None}
    for each in (queue := [object]):
        queue += [sub for sub in type.__subclasses__(each) if types.setdefault(id(sub), each) is each]
    static = [each for each in queue if not word(id(each) + HEADER, 19) & 1 << 9 and is_in_file(each)]
    return sorted([ctypes.string_at(word(id(each) + HEADER, 1)).decode(), word(id(each) + HEADER, 2)] for each in static)


def ask(*question):
    try:
        run = subprocess.run([sys.executable, "-B", __file__, "--ask", *question], capture_output=True, timeout=60)
    except subprocess.TimeoutExpired:
        return {"failed": "it did not end"}
    _, marker, answer = run.stdout.rpartition(b"\0")
    return json.loads(answer) if marker else {"failed": run.stderr.decode(errors="replace").strip().split("\n")[-1]}


def answer_for(file, module):
    return {
        "file": file,
        "python": "cpython-%d.%d" % sys.version_info[:2] + "t" * ("t" in sys.abiflags),
        "definition": ask("definition", file, module),
        "refuses": {kind: ask("refusal", file, module, kind) for kind in ("isolated", "shared-gil", "legacy")},
        "staticTypes": ask("static_types", file, module),
    }


if sys.argv[1:2] == ["--ask"]:
    print("\0" + json.dumps(globals()[sys.argv[2]](*sys.argv[3:])), flush=True)
    os._exit(0)
with ThreadPoolExecutor(os.cpu_count()) as pool:
    for answer in pool.map(answer_for, sys.argv[1::2], sys.argv[2::2]):
        print(json.dumps(answer))
