import { shapeCheck } from '../errors/shape-check.js';
import type { QmfMap } from '../values/value.js';

const text = { type: 'string' };
const list = { type: 'array' };
const QMF_TYPES = ['VOID', 'BOOL', 'INT', 'FLOAT', 'STRING', 'MAP', 'LIST', 'UUID'];

export const checkPropertyDocument = shapeCheck<
  QmfMap & {
    _name: string;
    _type: string;
    _subtype?: string;
    _unit?: string;
    _desc?: string;
    _access?: 'RO' | 'RC' | 'RW';
    _dir?: 'I' | 'O' | 'IO';
    _maxlen?: number;
  }
>('schema property', 'INVALID_SCHEMA', {
  type: 'object',
  required: ['_name', '_type'],
  properties: {
    _name: text,
    _type: { enum: QMF_TYPES.map((type) => `TYPE_${type}`) },
    _subtype: text,
    _unit: text,
    _desc: text,
    _access: { enum: ['RO', 'RC', 'RW'] },
    _dir: { enum: ['I', 'O', 'IO'] },
    _maxlen: { type: 'integer', minimum: 0 },
  },
});

export const checkMethodDocument = shapeCheck<{
  _name: string;
  _desc?: string;
  _arguments?: unknown[];
}>('schema method', 'INVALID_SCHEMA', {
  type: 'object',
  required: ['_name'],
  properties: { _name: text, _desc: text, _arguments: list },
});

export interface ClassDocument {
  _schema_id: object;
  _desc?: string;
  _default_severity?: number | string;
  _properties?: unknown[];
  _methods?: unknown[];
  'x-id-names'?: string[];
}

export const checkClassDocument = shapeCheck<ClassDocument>('schema', 'INVALID_SCHEMA', {
  type: 'object',
  required: ['_schema_id'],
  properties: {
    _schema_id: { type: 'object' },
    _desc: text,
    _default_severity: { type: ['integer', 'string'] },
    _properties: list,
    _methods: list,
    'x-id-names': { type: 'array', items: text },
  },
});
