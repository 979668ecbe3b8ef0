// The built-in types as empty shells, so that any file can name them. `builtins/` gives them their behaviour.
// They are immortal and immutable, which is why all runtimes can share them.
import { PrivateFlag, TypeFlag as Flag } from "../../facts/flags.ts";
import { TypeObj } from "./type.ts";

export const typeType: TypeObj = new TypeObj(null!, "type");
typeType.type = typeType;
export const objectType: TypeObj = new TypeObj(typeType, "object");

/** In the order of creation, so bases come first. */
export const builtinTypes: TypeObj[] = [];

function place(type: TypeObj, base: TypeObj | null, flags: number, layoutName: string): TypeObj {
  type.base = base;
  type.bases = base ? [base] : [];
  type.mro = [type, ...(base?.mro ?? [])];
  type.flags = flags | Flag.IMMUTABLETYPE;
  type.layoutName = layoutName;
  builtinTypes.push(type);
  return type;
}

export function builtinType(name: string, flags: number, base: TypeObj = objectType, layoutName?: string): TypeObj {
  const type = new TypeObj(typeType, name);
  return place(type, base, flags, layoutName ?? type.name);
}

/** A type that cannot be extended, so its size never matters. */
function finalType(name: string): TypeObj {
  return builtinType(name, Flag.HAVE_GC, objectType, "object");
}

const OPEN = Flag.BASETYPE;
const CONTAINER = Flag.BASETYPE | Flag.HAVE_GC;

place(objectType, null, OPEN, "object");
place(typeType, objectType, CONTAINER | Flag.ITEMS_AT_END | Flag.TYPE_SUBCLASS | Flag.HAVE_VECTORCALL, "type");

export const noneType = builtinType("NoneType", 0, objectType, "object");
export const notImplementedType = builtinType("NotImplementedType", 0, objectType, "object");
export const intType = builtinType("int", OPEN | Flag.LONG_SUBCLASS);
export const boolType = builtinType("bool", 0, intType, "int");
export const floatType = builtinType("float", OPEN);
export const strType = builtinType("str", OPEN | Flag.UNICODE_SUBCLASS);
export const bytesType = builtinType("bytes", OPEN | Flag.BYTES_SUBCLASS);
export const tupleType = builtinType("tuple", CONTAINER | Flag.SEQUENCE | Flag.TUPLE_SUBCLASS);
export const listType = builtinType("list", CONTAINER | Flag.SEQUENCE | Flag.LIST_SUBCLASS);
export const dictType = builtinType("dict", CONTAINER | Flag.MAPPING | Flag.DICT_SUBCLASS);
export const setType = builtinType("set", CONTAINER);
export const frozenSetType = builtinType("frozenset", CONTAINER, objectType, "set");
export const frozenDictType = builtinType("frozendict", CONTAINER | Flag.MAPPING);
export const byteArrayType = builtinType("bytearray", OPEN);
export const genericAliasType = builtinType("types.GenericAlias", CONTAINER);
export const ellipsisType = builtinType("ellipsis", 0, objectType, "object");
export const moduleType = builtinType("module", CONTAINER);
export const propertyType = builtinType("property", CONTAINER);
export const staticMethodType = builtinType("staticmethod", CONTAINER);
export const classMethodType = builtinType("classmethod", CONTAINER, objectType, "staticmethod");
export const namespaceType = builtinType("types.SimpleNamespace", CONTAINER);
export const memoryViewType = builtinType("memoryview", Flag.HAVE_GC | Flag.SEQUENCE);
export const functionType = builtinType("builtin_function_or_method", Flag.HAVE_GC);
export const definingFunctionType = builtinType("builtin_method", Flag.HAVE_GC, functionType, functionType.name);
export const specType = builtinType("ModuleSpec", CONTAINER | Flag.HEAPTYPE | Flag.MANAGED_DICT | Flag.MANAGED_WEAKREF);
export const loaderType = builtinType("ExtensionFileLoader", specType.flags, objectType, "ModuleSpec");
export const moduleDefType = finalType("moduledef");
export const capsuleType = finalType("PyCapsule");
export const sliceType = finalType("slice");
export const iteratorType = finalType("iterator");
export const listIteratorType = finalType("list_iterator");
export const tupleIteratorType = finalType("tuple_iterator");
export const dictKeyIteratorType = finalType("dict_keyiterator");
export const strIteratorType = finalType("str_iterator");
export const asciiIteratorType = finalType("str_ascii_iterator");
export const bytesIteratorType = finalType("bytes_iterator");
export const byteArrayIteratorType = finalType("bytearray_iterator");
export const setIteratorType = finalType("set_iterator");
export const mappingProxyType = finalType("mappingproxy");
export const boundMethodType = builtinType("method", Flag.HAVE_GC);
export const methodDescriptorType = finalType("method_descriptor");
export const classMethodDescriptorType = finalType("classmethod_descriptor");
export const memberDescriptorType = finalType("member_descriptor");
export const getSetDescriptorType = finalType("getset_descriptor");
export const slotWrapperType = finalType("wrapper_descriptor");
export const methodWrapperType = finalType("method-wrapper");
export const weakRefType = builtinType("weakref.ReferenceType", CONTAINER);
export const weakProxyType = finalType("weakref.ProxyType");
export const callableProxyType = finalType("weakref.CallableProxyType");

for (const type of [intType, floatType, strType, bytesType]) type.isPlainValue = true;
for (const type of [intType, boolType, floatType, strType, bytesType, tupleType, listType, dictType]) {
  type.privateFlags = PrivateFlag.MATCH_SELF;
}

/** Stands for the NULL `ob_type` of a static type that is not ready. */
export const nullType = builtinType("NULL", 0, objectType, "object");
