# Each case is read by Kaitai's own JavaScript too, and has to write back byte for byte.
# `value` gives some of what is read, `lines` some of the spec, and `refuses` data that has to fail.
- name: division and modulo round down, and `to_i` goes towards zero
  ksy:
    seq: [{ id: n, type: s1 }, { id: x, type: f4le }]
    instances:
      quotient: { value: n / 2 }
      rest: { value: n % 3 }
      whole: { value: x.to_i }
      mixed: { value: n / 2 * 1.5 }
      order: { value: "not n & 1 == 0 ? ~n : -n" }
      is_tenth: { value: x * 0 + 0.1 == 0.1 and x != -2.7 }
  hex: f9 cdcc2cc0
  value: { quotient: -4, rest: 2, whole: -2, mixed: -6, order: 6, isTenth: true }

- name: bits fill from the top whatever the byte order, and bytes start anew
  ksy:
    meta: { endian: le }
    seq:
      - { id: a, type: b3 }
      - { id: b, type: u2 }
      - { id: c, type: b16 }
      - { id: d, type: b1 }
      - { id: e, type: b16 }
      - { id: f, type: b7 }
      - { id: low, type: low }
    types:
      low: { meta: { bit-endian: le }, seq: [{ id: g, type: b3 }, { id: h, type: b5 }] }
  hex: bf 0102 0102 808105 f9
  value: { a: 5, spareBits: 31, b: 513, c: 258, d: true, e: 258, f: 5, low: { g: 1 } }

- name: enums are open, and stored in any width
  ksy:
    seq:
      - { id: a, type: u1, enum: tone }
      - { id: b, type: b4, enum: tone }
      - { id: c, type: b4, enum: tone }
    instances:
      next: { value: a.to_i + 1, enum: tone }
      number: { value: b.to_i }
    enums:
      tone: { 1: very_low, 2: { id: no, doc: Silence. } }
  hex: 01 29
  value: { a: veryLow, b: "no", c: 9, next: "no", number: 2 }
  lines: ["/// Silence."]

- name: a switch passes over what it has no case for
  ksy:
    seq: [{ id: items, type: item, repeat: eos }]
    types:
      item:
        seq:
          - { id: tag, type: u1 }
          - { id: number, type: { switch-on: tag, cases: { 1: u1, 2: u2be } } }
          - { id: bare, type: { switch-on: tag, cases: { 1: point } } }
          - { id: sized, size: 2, type: { switch-on: tag, cases: { 1: point, 300: point } } }
        instances:
          x: { value: sized.as<point>.x, if: tag == 1 }
      point: { seq: [{ id: x, type: u1 }] }
  hex: 01 05 06 07ee  03 aabb
  value:
    items:
      - { number: 5, bare: { kind: Point }, sized: { value: { x: 7, rest: [238] } }, x: 7 }
      - { bare: { kind: none }, sized: { kind: bytes, value: [170, 187] } }

- name: terminators and padding
  ksy:
    meta: { encoding: ASCII }
    seq:
      - { id: a, type: strz, size: 3 }
      - { id: b, type: str, size: 4, pad-right: 0x20 }
      - { id: c, type: str, terminator: 0x2c, consume: false }
      - { id: d, size: 2, terminator: 0x3b, include: true }
      - { id: e, type: strz, encoding: UTF-16BE }
      - { id: len_f, type: u1 }
      - { id: f, type: strz, size: len_f }
      - { id: g, type: strz, eos-error: false }
  hex: 616263 64206520 66 2c3b 01010000 03 670068 69
  value: { a: abc, b: d e, c: f, d: [44, 59], e: ā, f: g, fTail: [0, 104], g: i }
  lines: ["a: cstring within 3", 'b: string[4] padded " "']

- name: an instance that fails is absent
  ksy:
    seq: [{ id: ofs, type: u1 }, { id: zero, type: u1 }]
    instances:
      near: { pos: ofs, type: u1 }
      far: { pos: ofs + 100, type: u1 }
      last: { pos: _io.size - 1, type: u1 }
      checked: { pos: ofs, type: u1, valid: 1 }
      twice: { value: far * 2 }
  hex: 03 00 aa 07 bb 09
  value: { near: 7, last: 9, gaps: [{ offset: 2, bytes: [170] }, { offset: 4, bytes: [187] }] }
  absent: [far, checked, twice]

- name: offsets count from the stream, and stop at its end
  ksy:
    seq:
      - { id: first, type: u1 }
      - { id: own, type: own, size: 3 }
      - { id: both, type: both, size: 3, repeat: expr, repeat-expr: 2 }
    types:
      own:
        seq: [{ id: ofs, type: u1 }]
        instances: { near: { pos: ofs, type: u1 }, past: { pos: 3, type: u1 } }
      both:
        instances:
          near: { pos: 1, type: u1 }
          past: { pos: 2, size: 2 }
          tail: { pos: 1, size-eos: true }
          top: { io: _root._io, pos: 0, type: u1 }
  hex: 09 021112 212223 313233
  value:
    own: { near: 18 }
    both: [{ near: 34, tail: [34, 35], top: 9 }, { near: 50, tail: [50, 51], top: 9 }]
  lines: ["relative struct Own {"]

- name: an instance may name a later field, a later stream and the next item
  ksy:
    meta: { encoding: UTF-8 }
    seq:
      - { id: count, type: u1 }
      - { id: entries, type: entry(_index), repeat: expr, repeat-expr: count }
      - { id: len_names, type: u1 }
      - { id: names, type: blob, size: len_names }
    types:
      blob: {}
      entry:
        params: [{ id: i, type: u1 }]
        seq: [{ id: ofs, type: u1 }]
        instances:
          name: { io: _parent.names._io, pos: ofs, type: strz }
          room: { value: "_parent.entries[i + 1].ofs - ofs" }
          left: { value: _root.len_names - ofs }
  hex: 02 0003 05 6162006300
  value: { entries: [{ name: ab, room: 3, left: 5 }, { name: c, left: 2 }] }

- name: what is around a type becomes its parameters
  ksy:
    seq:
      - { id: has_scale, type: u1 }
      - { id: scale, type: u1, if: has_scale != 0 }
      - { id: body, type: body }
    types:
      body:
        seq: [{ id: width, type: u1 }, { id: rows, type: row, repeat: expr, repeat-expr: 2 }]
      row:
        seq: [{ id: cells, size: _parent.width }]
        instances:
          scaled: { value: _parent._parent.scale * 2, if: _root.has_scale != 0 }
          wide: { value: _root.body.width + 1 }
          is_unit: { value: _root.scale == 0 }
  hex: 00 01 0a 0b
  value: { body: { rows: [{ cells: [10], isUnit: false, wide: 2 }, { cells: [11] }] } }
  lines: ["cells: bytes[width]"]

- name: items know their index and the one before, and a narrow parameter cuts nothing off
  ksy:
    seq:
      - id: steps
        type: "step(_index + 300, _index == 0 ? 0 : steps[_index - 1].total)"
        repeat: until
        repeat-until: _index == 3
    types:
      step:
        params: [{ id: number, type: u1 }, { id: before, type: u4 }]
        seq: [{ id: rise, type: u1 }]
        instances: { total: { value: before + rise }, label: { value: number.to_s } }
  hex: 01 02 03
  value: { steps: [{ total: 1, label: "300" }, { total: 3 }, { total: 6, label: "302" }] }

- name: positions in a stream
  ksy:
    seq:
      - { id: a, type: u1 }
      - { id: padding, size: (4 - _io.pos) % 4 }
      - { id: mark, size: 0, if: start < 0 }
      - { id: inner, type: inner }
      - { id: middle, size: _io.size - _io.pos - 1 }
      - { id: end, type: u1, if: not _io.eof }
    instances: { start: { value: _io.pos } }
    types:
      inner: { seq: [{ id: b, type: u1 }, { id: up_to, size: 7 - _io.pos }] }
  hex: 01 000000 02 0304 0506 07
  value: { start: 4, inner: { upTo: [3, 4] }, middle: [5, 6], end: 7 }
  lines: ["align 4", "middle: bytes[remaining - 1]"]

- name: the data chooses the byte order only of the types declared inside
  ksy:
    meta: { endian: be }
    seq: [{ id: mark, type: u1 }, { id: body, type: body }]
    types:
      fixed: { seq: [{ id: n, type: u2 }] }
      body:
        meta: { endian: { switch-on: _root.mark, cases: { 1: le, 2: be } } }
        seq: [{ id: n, type: u2 }, { id: fixed, type: fixed }]
  hex: 01 0100 0100
  value: { body: { n: 1, fixed: { n: 256 } } }
  refuses: [03 0100 0100]

- name: "`valid` and `contents`"
  ksy:
    seq:
      - { id: magic, contents: [0x89, KSY] }
      - { id: a, type: u1, valid: { min: 2, max: 4 } }
      - { id: b, type: u1, valid: { any-of: [1, a] }, repeat: expr, repeat-expr: 2 }
      - { id: c, size: 2, valid: { min: "[1, 5]" } }
      - { id: d, type: u1, valid: { expr: _ % 2 == 0 } }
  hex: 894b5359 03 0103 0200 08
  value: { b: [1, 3] }
  lines: ['"\x89KSY"']
  refuses:
    - 884b5359 03 0103 0200 08
    - 894b5359 05 0101 0200 08
    - 894b5359 03 0102 0200 08
    - 894b5359 03 0103 0104 08
    - 894b5359 03 0103 0200 07

- name: text and lists in expressions
  ksy:
    seq: [{ id: s, type: str, size: 5, encoding: UTF-8 }, { id: raw, size: 3 }]
    instances:
      count: { value: s.length }
      part: { value: "s.substring(1, 3) + s.reverse" }
      number: { value: 'raw.to_s("ASCII").to_i(16)' }
      is_less: { value: 's < "b"' }
      spelled: { value: (number * 1000).to_s }
      picked: { value: "[10, 500, 30][count - 3] + [1, 2].last + raw.max" }
  hex: 61c3a96263 2d3166
  value: { count: 4, part: ébcbéa, number: -31, isLess: true, spelled: "-31000", picked: 604 }

- name: processed bytes
  ksy:
    seq:
      - { id: a, size: 2, process: xor(0xff) }
      - { id: b, size: 1, process: rol(3) }
      - { id: c, size-eos: true, process: zlib, type: first }
    types:
      first: { seq: [{ id: n, type: u1 }] }
  hex: fe00 a1 7801010200fdff0709001900 11
  value: { a: [1, 255], b: [13], c: { n: 7, rest: [9] } }

- name: a root inside itself, and names that are taken
  ksy:
    seq:
      - { id: remaining, type: u1 }
      - { id: a_1, type: format_error, if: remaining == 0 }
      - { id: a1, type: root, if: remaining != 0 and not _io.eof }
      - { type: u1 }
    instances: { top: { value: _root.remaining } }
    types:
      format_error: { seq: [{ id: match, type: u1 }, { id: until, size: match }] }
  hex: 05 00 01aa 08 09 ff
  value: { remaining_: 5, a1: { a1_: { until: [170] }, top: 5 }, gaps: [{ bytes: [255] }] }
  isRenamed: true

- name: a sized switch between numbers gives bytes where no case fits, and an absent size is 0
  ksy:
    seq:
      - { id: tag, type: tag }
      - { id: a, size: 2, type: { switch-on: tag.n, cases: { 1: u1 } } }
      - { id: b, size: 2, type: { switch-on: tag.n, cases: { 9: u1 } } }
      - { id: c, size: tag.share }
      - { id: d, type: { switch-on: tag.n, cases: { 1: u1, 2: u1, 3: u1 } } }
    types:
      tag:
        seq: [{ id: n, type: u1 }]
        instances: { share: { value: 8 / n, if: n < 9 } }
  hex: 09 aabb 07
  value: { a: { value: [170, 187] }, b: { value: 7 }, c: [] }
  absent: [d]

- name: the stream of a field, in data that is itself at an offset in a stream
  ksy:
    seq:
      [{ id: first, type: u1 }, { id: outer, type: blob, size: 6 }, { id: own, type: own, size: 4 }]
    instances:
      inner: { io: outer._io, pos: 1, type: inner }
    types:
      blob: {}
      inner:
        seq: [{ id: n, type: u1 }, { id: slot, type: blob, size: n }]
        instances: { second: { io: slot._io, pos: 1, type: u1 } }
      own:
        seq: [{ id: n, type: u1 }, { id: slot, type: blob, size: n }]
        instances: { second: { io: slot._io, pos: 1, type: u1 }, last: { pos: 3, type: u1 } }
  hex: 00 10 02 2122 3031 02 4142 43
  value: { inner: { second: 34 }, own: { second: 66, last: 67 } }

- name: a type that is sized in one place and not in another
  ksy:
    seq:
      - { id: bare, type: part }
      - { id: sized, type: part, size: 3 }
      - { id: ended, type: word, terminator: 0x3b }
    types:
      part:
        seq: [{ id: n, type: u1 }]
        instances: { room: { value: _io.size }, front: { pos: 0, type: u1 } }
      word: { seq: [{ id: n, type: u1 }] }
  hex: 01 02aabb 03cc3b
  value:
    bare: { room: 7, front: 1 }
    sized: { room: 3, front: 2, rest: [170, 187] }
    ended: { n: 3, rest: [204] }

- name: bits that sub-types leave over are kept
  ksy:
    seq: [{ id: s, type: sub }, { id: t, type: sub }, { id: h, type: u1 }]
    types: { sub: { seq: [{ id: x, type: b3 }] } }
  hex: ff 01
  value: { s: { x: 7 }, t: { x: 7 }, spareBits: 3, h: 1 }
