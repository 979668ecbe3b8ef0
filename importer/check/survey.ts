// What a module or an instance offers to its users, read without running any of its code.

import {
  FunctionObj,
  GetSetDescriptor,
  MemberDescriptor,
  type Method,
  MethodDescriptor,
} from "../../runtime/core/objects/callables.ts";
import { holdsObject } from "../../runtime/core/objects/member.ts";
import { ModuleObj } from "../../runtime/core/objects/module.ts";
import { byField, isAdapted } from "../../runtime/core/objects/natives.ts";
import { Obj } from "../../runtime/core/objects/object.ts";
import { TypeObj } from "../../runtime/core/objects/type.ts";
import { RecordObj } from "../../runtime/core/objects/values.ts";
import { MethodFlag, TypeFlag } from "../../runtime/facts/flags.ts";
import { originOf, type SourceLocation } from "../../runtime/facts/location.ts";

export interface Callable {
  readonly name: string;
  /** `METH_O` cannot be called without an argument; whether the others can, only calling them tells. */
  readonly needsArgument: boolean;
  readonly origin: SourceLocation | null;
}

export interface TypeSurvey {
  readonly name: string;
  readonly origin: SourceLocation | null;
  readonly isCallable: boolean;
  readonly isExtensible: boolean;
  readonly hasDict: boolean;
  readonly hasWeakRefs: boolean;
  readonly methods: readonly Callable[];
  readonly attributes: readonly string[];
  /** The attributes that may take any object. */
  readonly holders: readonly string[];
  /** The slots that hold a function of the extension's. */
  readonly slots: readonly string[];
}

export interface ModuleSurvey {
  readonly functions: readonly Callable[];
  /** By the name of the module's attribute. */
  readonly types: ReadonlyMap<string, TypeSurvey>;
  /** The other attributes, of which some may be instances. */
  readonly values: readonly string[];
  /** Whether it says that it supports only the main interpreter. */
  readonly isMainOnly: boolean;
}

function callableFor(name: string, method: Method): Callable[] {
  return "code" in method
    ? [{ name, needsArgument: (method.flags & MethodFlag.O) !== 0, origin: originOf(method.code) }]
    : [];
}

/** Null for a type that no definition of an extension's has a part in, such as an exception class. */
export function surveyType(type: TypeObj): TypeSurvey | null {
  const defined = type.mro.filter(({ origin }) => origin);
  if (!defined.length) return null;
  const names = [...new Set(defined.flatMap(({ attributes }) => [...attributes.keys()]))];
  const found = names.map((name) => [name, type.lookup(name)!] as const);
  const namesWhere = (test: (value: Obj) => unknown): string[] =>
    found.filter(([, value]) => test(value)).map(([name]) => name);
  const { dictoffset, weakrefoffset } = type.layout;
  return {
    name: type.tp_name,
    origin: type.origin,
    isCallable: type.slots.tp_new !== undefined,
    isExtensible: type.has(TypeFlag.BASETYPE),
    hasDict: dictoffset !== 0,
    hasWeakRefs: weakrefoffset !== 0,
    methods: found.flatMap(([name, value]) => {
      const code = value instanceof RecordObj ? value.fields.__func__ : value;
      return code instanceof MethodDescriptor || code instanceof FunctionObj ? callableFor(name, code.method) : [];
    }),
    attributes: namesWhere((value) => value instanceof MemberDescriptor || value instanceof GetSetDescriptor),
    holders: namesWhere((value) =>
      value instanceof MemberDescriptor
        ? holdsObject(value.member) && !value.member.readonly
        : value instanceof GetSetDescriptor && value.set
    ).filter((name) => name !== "__dict__"),
    slots: Object.entries(byField(type)).filter(([, code]) => code && isAdapted(code)).map(([field]) => field),
  };
}

export function surveyModule(module: Obj): ModuleSurvey {
  const entries = [...module.dict?.entries ?? []].filter((entry): entry is [string, Obj] =>
    typeof entry[0] === "string" && !/^__\w+__$/.test(entry[0])
  );
  const support = module instanceof ModuleObj && module.definition?.entries.get("mod_multiple_interpreters");
  return {
    functions: entries.flatMap(([name, value]) => value instanceof FunctionObj ? callableFor(name, value.method) : []),
    types: new Map(entries.flatMap(([name, value]) => {
      const survey = value instanceof TypeObj && surveyType(value);
      return survey ? [[name, survey] as const] : [];
    })),
    values: entries.filter(([, value]) => !(value instanceof TypeObj || value instanceof FunctionObj)).map(([name]) =>
      name
    ),
    isMainOnly: Boolean(support && !support.value),
  };
}
