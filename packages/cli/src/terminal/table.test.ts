import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { layOut } from './table.js';

const table = {
  columns: [
    { title: 'agent', overflow: 'start' },
    { title: 'serial', isNumeric: true },
    { title: 'note' },
  ],
  rows: [
    ['example.org:mailer:a-host-with-a-long-name', '18446744073709551615', '受信箱 '.repeat(12)],
    ['a:b:c', '1', 'short'],
  ],
};

test('wide text gives way first, and a number is never cut', () => {
  expect(layOut(table, 66)).toEqual({
    lines: [
      'agent                                serial  note',
      '…ost-with-a-long-name  18446744073709551615  受信箱 受信箱 受信箱…',
      'a:b:c                                     1  short',
    ],
    hidden: [],
  });
});

test('no line is wider than the room, and what is left out is named', () => {
  for (let room = 2; room < 160; room++) {
    const { lines, hidden } = layOut(table, room);
    expect(Math.max(...lines.map((line) => stringWidth(line)))).toBeLessThanOrEqual(
      Math.max(room, 5),
    );
    expect(hidden).toEqual(['serial', 'note'].filter((title) => !lines[0].includes(title)));
  }
});

test('a description wraps within its column', () => {
  const columns = [{ title: '' }, { title: '', overflow: 'wrap' }];
  const rows = [['depth', 'Messages that wait for their reader to come']];
  expect(layOut({ columns, rows }, 30).lines).toEqual([
    'depth  Messages that wait for',
    '       their reader to come',
  ]);
});
