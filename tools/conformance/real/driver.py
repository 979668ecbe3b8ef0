"""Runs one case inside the interpreter under test: driver.py FOLDER, where FOLDER has job.json and case.so.

It prints one JSON result a line. It imports little, as it starts once for each case and each subinterpreter.
"""
import builtins
import gc
import importlib
import importlib.machinery as machinery
import operator
import os
import sys
import types
import warnings

MARK = "result: "


def as_json(value):
    if isinstance(value, str):
        units = value.encode("utf-16-be", "surrogatepass")
        codes = (units[at] << 8 | units[at + 1] for at in range(0, len(units), 2))
        return '"%s"' % "".join(chr(code) if 31 < code < 127 and code not in (34, 92) else "\\u%04x" % code for code in codes)
    if isinstance(value, dict):
        return "{%s}" % ", ".join("%s: %s" % (as_json(key), as_json(item)) for key, item in value.items())
    if isinstance(value, (list, tuple)):
        return "[%s]" % ", ".join(map(as_json, value))
    return "null" if value is None else repr(value).lower()


def describe(value):
    kind = type(value)
    if value is None or kind is bool or kind is str or kind is int and abs(value) < 1 << 53:
        return value
    if kind is int:
        return {"int": str(value)}
    if kind is float:
        return {"float": value if value - value == 0 else repr(value)}
    if kind is tuple:
        return {"tuple": list(map(describe, value))}
    if isinstance(value, type):
        return {"type": value.__name__}
    if not isinstance(value, types.ModuleType):
        return {"instance": kind.__name__}
    return {"module": name_in(value, "__name__")}


def name_in(holder, key):
    name = vars(holder).get(key)
    return describe(name) if name is None or type(name) in (str, int, bool) else {"instance": type(name).__name__}


class Session:
    """One interpreter's part in the case. It is also the finder that offers the library under the case's names."""

    def __init__(self, folder):
        self.folder = os.path.abspath(folder)
        self.library = os.path.join(self.folder, "case.so")
        with open(os.path.join(folder, "job.json"), encoding="utf-8") as file:
            # This JSON is also a Python literal, and the json module would double the start-up time.
            self.job = eval(file.read(), {"__builtins__": {}, "null": None, "true": True, "false": False})
        spec = self.library_spec("_probe")
        self.probe = spec.loader.create_module(spec)
        spec.loader.exec_module(self.probe)
        self.variables = dict(vars(builtins), module=types.ModuleType)
        self.subinterpreters = {}
        self.freed = []
        self.on_warning = "always"
        sys.meta_path.insert(0, self)
        gc.disable()

    def library_spec(self, name):
        spec = machinery.ModuleSpec(name, machinery.ExtensionFileLoader(name, self.library), origin=self.library)
        spec.has_location = True
        return spec

    def find_spec(self, name, path=None, target=None):
        if name in self.job["modules"]:
            return self.library_spec(name)
        if any(module.startswith(name + ".") for module in self.job["modules"]):
            return machinery.ModuleSpec(name, None, is_package=True)

    def do_import(self, name):
        return importlib.import_module(name)

    def do_reload(self, module):
        return importlib.reload(module)

    def do_imported(self, name):
        return name in sys.modules

    def do_forget(self, name):
        sys.modules.pop(name, None)

    def do_spec(self, name):
        return machinery.ModuleSpec(name, None)

    def do_tuple(self, *items):
        return items

    def do_class(self, name, *bases):
        return types.new_class(name, bases, exec_body=lambda namespace: namespace.update(__module__="__main__"))

    do_get, do_set, do_del, do_is = map(staticmethod, (getattr, setattr, delattr, operator.is_))

    def do_call(self, function, *args):
        keywords = self.step.get("kwargs", {})
        # Only a plain call has CPython check what a C function returned.
        return function(*args, **keywords) if args or keywords else function()

    def do_method(self, target, name, *args):
        return self.do_call(getattr(target, name), *args)

    def do_operator(self, name, *args):
        return getattr(builtins if hasattr(builtins, name) else operator, name)(*args)

    def do_keys(self, target):
        return sorted(vars(target))

    def do_layout(self, cls):
        return {
            "name": cls.__name__,
            "module": name_in(cls, "__module__"),
            "metaclass": type(cls).__name__,
            "base": cls.__base__.__name__,
            "mro": [each.__name__ for each in cls.__mro__],
            "basicsize": getattr(cls, "__basicsize__", None),
            "itemsize": getattr(cls, "__itemsize__", None),
            "flags": [name for name, bit in self.job["flags"].items() if cls.__flags__ & bit],
        }

    def do_warnings(self, action):
        self.on_warning = action

    def do_drop(self, *names):
        for name in names:
            self.variables.pop(name, None)

    def do_collect(self):
        gc.collect()

    def do_release(self, *names):
        self.do_drop(*names)
        gc.collect(), gc.collect(), gc.collect()

    def do_interpreter(self, kind):
        started = self.probe.start_interpreter(kind == "isolated", kind != "legacy")
        self.subinterpreters[self.step["as"]] = started
        source = "import sys; sys.path.append(%r); import driver; session = driver.Session(%r)"
        self.probe.in_interpreter(started, source % (os.path.dirname(os.path.abspath(__file__)), self.folder))

    def do_end(self, name):
        self.probe.in_interpreter(self.subinterpreters.pop(name), None)

    def argument(self, value):
        if isinstance(value, dict):
            return int(value["int"]) if "int" in value else float(value["float"])
        return self.variables[value[1:]] if isinstance(value, str) and value[:1] == "$" else value

    def text(self, value):
        first, *rest = str(value).replace(self.library, "LIBRARY").split(" at 0x")
        return " at ADDRESS".join([first] + [part.lstrip("0123456789abcdef") for part in rest])

    def error(self, exception):
        cause = {} if exception.__cause__ is None else {"cause": self.error(exception.__cause__)}
        return {"type": type(exception).__name__, "message": self.text(exception), **cause}

    def perform(self, index, step):
        self.step = step
        try:
            if step["do"].startswith("Py"):
                value = getattr(self.probe, "step_%d" % index)(self.variables)
            else:
                value = getattr(self, "do_" + step["do"])(*map(self.argument, step.get("args", ())))
            if step["isRecordedForm"]:
                return {"value": value}
            if "as" in step:
                self.variables[step["as"]] = value
            return {"value": self.text(value) if type(value) is str else describe(value)}
        except Exception as exception:
            return {"error": self.error(exception)}

    def observe(self, index, step):
        with warnings.catch_warnings(record=True) as issued:
            warnings.simplefilter(self.on_warning)
            result = self.perform(index, step)
        logged = self.probe.take_calls()
        self.freed += [text for text, is_late, _ in logged if is_late]
        calls = [text + "@main" * elsewhere for text, is_late, elsewhere in logged if not is_late]
        if step["do"] in ("release", "end"):
            calls += sorted(self.freed)
            self.freed.clear()
        extras = {"warnings": [[each.category.__name__, self.text(each.message)] for each in issued], "calls": calls}
        return dict(result, **{key: items for key, items in extras.items() if items})

    def run(self, index, is_target=False):
        step = self.job["steps"][index]
        needs_subinterpreters = "in" in step or step["do"] in ("interpreter", "end")
        if step["isUnavailable"] or needs_subinterpreters and not hasattr(self.probe, "in_interpreter"):
            result = {"unavailable": True}
        elif "in" in step and not is_target:
            return self.probe.in_interpreter(self.subinterpreters[step["in"]], "session.run(%d, True)" % index)
        elif all(name in self.variables for name in step["variables"]):
            result = self.observe(index, step)
        else:
            result = {"skipped": True}
        os.write(1, (MARK + as_json(result) + "\n").encode())


if __name__ == "__main__":
    session = Session(sys.argv[1])
    for number in range(len(session.job["steps"])):
        session.run(number)
    # Finalizing would run the extension's code again, outside any step.
    os._exit(0)
