import {
  type QmfData,
  QmfError,
  type QmfMap,
  type QmfValue,
  type SchemaClass,
  type Shape,
} from '#schema';
import {
  type MutableMap,
  markWireTypes,
  messageOf,
  setOwn,
  show,
  toValue,
  wireTypesOf,
} from '#schema/internal';
import { isThenable } from '../../requests/maybe-async.js';

/** Makes `values[name]` call a function, and check what it gives, each time it is read. */
export function definePolled(
  values: object,
  name: string,
  poll: () => unknown,
  schema: SchemaClass<Shape> | undefined,
) {
  const property = schema?.getProperty(name);
  const get = () => {
    const value = poll();
    // It is refused below; its own failure must not end the process as well.
    if (isThenable(value)) value.then(undefined, () => undefined);
    if (value === undefined && property?.optional !== false) return undefined;
    return property
      ? property.check(value, schema?.propertySet.label)
      : toValue(value, `value ${show(name)}`);
  };
  Object.defineProperty(values, name, { get, enumerable: true, configurable: true });
}

/**
 * The object as one reader sees it: each polled value is read at most once, and only if it is
 * used. One that fails is absent, and is reported.
 */
export function readOnce(
  data: QmfData,
  polled: ReadonlySet<string>,
  report: (error: QmfError) => void,
): QmfData {
  const view: MutableMap = {};
  for (const name of Object.keys(data.values)) {
    if (!polled.has(name)) {
      setOwn(view, name, data.values[name] as QmfValue);
      continue;
    }
    let read: { value: QmfValue | undefined } | undefined;
    const get = () => {
      try {
        read ??= { value: data.values[name] };
      } catch (cause) {
        read = { value: undefined };
        const what = `the polled value ${show(name)} of ${show(data.name)}`;
        report(new QmfError('INTERNAL', `${what} failed: ${messageOf(cause)}`, { cause }));
      }
      return read.value;
    };
    Object.defineProperty(view, name, { get, enumerable: true });
  }
  return data.withValues(markWireTypes(view as QmfMap, wireTypesOf(data.values)));
}
