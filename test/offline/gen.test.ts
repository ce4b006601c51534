import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseXmlSchema } from 'qmf/schema';
import { describe, expect, test } from 'vitest';
import { needsShared, sharedPath } from '../support/needs.js';
import { fixture, project, ROOT, success } from './support/command.js';
import { SAVED_FORMS } from './support/saved-forms.js';

const mail = fixture('mail.xml');
const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
const PRINT_IDS = `import * as classes from './classes.mjs';
console.log(JSON.stringify(Object.values(classes).map((each) => String(each.classId)).sort()));`;

/** Generates, compiles (with `usage`) and runs the source, and compares it with a direct import. */
async function expectSameClasses(schemas, usage = 'export {};') {
  const files = Object.fromEntries(schemas.map((xml, i) => [`${i}.xml`, xml]));
  const { qmf, node, write } = project({ ...files, 'usage.mts': usage, 'ids.mjs': PRINT_IDS });
  const generated = await qmf(['gen', ...Object.keys(files)]);
  expect(generated).toMatchObject({ status: 0, stderr: '' });
  write('classes.mts', generated.stdout);
  const options = ['--strict', '--module', 'nodenext', '--target', 'es2023', '--skipLibCheck'];
  expect(await node([TSC, ...options, 'classes.mts', 'usage.mts'])).toEqual(success(''));
  const ids = schemas
    .map((xml) => parseXmlSchema(xml))
    .flatMap(({ objectClasses, eventClasses }) => [...objectClasses, ...eventClasses])
    .map(({ classId }) => String(classId));
  expect(await node(['ids.mjs'])).toEqual(success(`${JSON.stringify(ids.sort())}\n`));
  return generated.stdout;
}

test('the source compiles, is typed, and gives the hashes of the direct import', async () => {
  await expectSameClasses(
    [mail],
    `import { QmfData, QmfEvent } from 'qmf/schema';
    import { BoxFullEvent, Mailbox } from './classes.mjs';
    export const bytes: bigint = new QmfData({ name: 'a' }, { schema: Mailbox }).values.bytes;
    // @ts-expect-error
    new QmfData({ name: 5 }, { schema: Mailbox });
    // @ts-expect-error
    new QmfEvent({ name: 'a' }, { schema: BoxFullEvent });`,
  );
});

test('hostile names and descriptions stay text', async () => {
  const texts = [
    "'});process.exit(7);//",
    '*/process.exit(7)/*',
    '\\',
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it must not become a template
    '`${process.exit(7)}`',
    'a&#10;process.exit(7)&#x2028;&#x202e;&#x9b;&quot;',
    ...['constructor', 'class', 'object', 'object-id', 'a b', 'a-b', '1', '名前', '%3A'],
  ];
  const members = (text) => `
    <class name="${text}" desc="${text}">
      <property name="${text}" type="sstr" unit="${text}" default="${text}" x-note="${text}"/>
      <property name="r" type="objId" references="${text}" default='{"_object_name":"a@b"}'/>
      <property name="m" type="map" default='{"__proto__":{"a":[-0.0,{"$bytes":"/w=="}]}}'/>
      <method name="${text}" desc="${text}"><arg name="${text}" type="bool"/></method>
    </class>
    <event name="${text}" desc="${text}"/>`;
  const source = await expectSameClasses([
    `<schema package="p'">${texts.map(members).join('')}</schema>`,
  ]);
  expect(source).not.toMatch(/[\u2028\u202e\u009b]/);
});

test("Qpid's broker.xml and acl.xml import and generate", async (context) => {
  needsShared(context);
  const files = ['broker', 'acl'].map((name) =>
    readFileSync(sharedPath(`qpid/schemas/${name}.xml`)),
  );
  const counts = files
    .map((xml) => parseXmlSchema(xml))
    .map((each) => [each.packageName, each.objectClasses.length, each.eventClasses.length]);
  expect(counts).toEqual([
    ['org.apache.qpid.broker', 20, 18],
    ['org.apache.qpid.acl', 1, 6],
  ]);
  await expectSameClasses(files);
});

describe('a file as people save it gives the same source', () => {
  const declaring = (encoding) => mail.replace('UTF-8', encoding);
  const latin = (text) => Buffer.from(text, 'latin1');
  const forms = {
    ...SAVED_FORMS,
    'ISO-8859-1': () => latin(declaring('ISO-8859-1').replace('€', '&#8364;')),
    'ISO-8859-15': () => latin(declaring('ISO-8859-15').replace('€', '\xa4')),
    'windows-1252': () => latin(declaring('windows-1252').replace('€', '\x80')),
    'UTF-8 that declares UTF-16': () => declaring('utf-16'),
    'flags Y and N': (xml) => xml.replace(/"[yn]"/g, (flag) => flag.toUpperCase()),
    'flags yes and no': (xml) => xml.replaceAll('"y"', '"yes"').replace('"n"', '"no"'),
    'flags true and false': (xml) => xml.replaceAll('"y"', '"true"').replace('"n"', '"False"'),
    'access in lower case': (xml) => xml.replace(/"R[OCW]"/g, (access) => access.toLowerCase()),
    'a DOCTYPE': (xml) => xml.replace('<schema', '<!DOCTYPE schema SYSTEM "absent.dtd"><schema'),
  };
  let clean;

  test.for(Object.keys(forms))('%s', async (form) => {
    const { qmf } = project({ 'saved.xml': forms[form](mail) });
    clean ??= (await qmf(['gen', '-'], mail)).stdout;
    expect(clean).toContain('café post, at 5 € a box');
    expect(await qmf(['gen', 'saved.xml'])).toEqual(success(clean));
  });
});

test.for([
  [
    'an unknown type',
    mail.replace('uint16', 'unit16'),
    /line 9, column 5: .*unknown type "unit16"/,
  ],
  [
    'a cut-off file',
    mail.replace('</schema>\n', ''),
    /line \d+, column \d+: malformed XML: .*schema/,
  ],
  ['an undeclared code page', Buffer.from(mail, 'latin1'), /line 6, column 33: .*not UTF-8/],
  [
    'a false declaration',
    mail.replace('UTF-8', 'ISO-8859-1'),
    /line 6, column 33: .*looks like UTF-8/,
  ],
  ['an unknown encoding', '<?xml version="1.0" encoding="x"?><a/>', /line 1, .*"x" is not known/],
  ['an empty file', '', /line 1, column 1: malformed XML/],
])('%s gets one message, and nothing is printed', async ([, content, message]) => {
  const outcome = await project({ 'good.xml': mail, 'bad.xml': content }).qmf([
    'gen',
    'good.xml',
    'bad.xml',
  ]);
  expect(outcome).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  expect(outcome.stderr).toMatch(/^qmf: bad\.xml: .*\n$/);
});

test.for(['SYSTEM "other.txt"', '"text"'])('the entity %s is never resolved', async (entity) => {
  const xml = `<!DOCTYPE schema [<!ENTITY e ${entity}>]>\n<schema package="p">&e;</schema>`;
  const { qmf } = project({ 'other.txt': '<class name="included"/>', 'schema.xml': xml });
  expect(await qmf(['gen', 'schema.xml'])).toEqual({
    status: 2,
    stdout: '',
    stderr:
      'qmf: schema.xml: line 2, column 21: malformed XML: entities such as &e; are never resolved\n',
  });
});
