import { spendTurn } from './budget.js';
import { LuaTable } from './table.js';
import { isFunction, LuaUserdata, type LuaValue } from './values.js';

// The type tags of lua.h.
const OTHER = 0;
const NUMBER = 3;
const STRING = 4;
const TABLE = 5;
const USERDATA = 7;

/**
 * A register, constant or upvalue. The methods are those that fengari's interpreter calls, under its names.
 * No slot ever claims to hold an integer, which is what keeps all arithmetic in doubles.
 */
export class Slot {
  value: LuaValue;

  constructor(value?: LuaValue) {
    this.value = value;
  }

  withValue(value: LuaValue): Slot {
    return new Slot(value);
  }

  /** Values that are equal only when identical may all pass for numbers here. */
  ttype(): number {
    const { value } = this;
    if (typeof value === 'string') return STRING;
    if (typeof value !== 'object') return NUMBER;
    if (value instanceof LuaTable) return TABLE;
    return value instanceof LuaUserdata ? USERDATA : NUMBER;
  }

  ttnov(): number {
    return typeof this.value === 'number' ? NUMBER : OTHER;
  }

  ttisinteger(): boolean {
    return false;
  }

  ttisnumber(): boolean {
    return typeof this.value === 'number';
  }

  ttisnil(): boolean {
    return this.value === undefined;
  }

  ttisstring(): boolean {
    return typeof this.value === 'string';
  }

  ttistable(): boolean {
    return this.value instanceof LuaTable;
  }

  ttisfunction(): boolean {
    return isFunction(this.value);
  }

  l_isfalse(): boolean {
    return this.value === undefined || this.value === false;
  }

  tsvalue(): LuaValue {
    return this.value;
  }

  svalue(): LuaValue {
    return this.value;
  }

  vslen(): number {
    return (this.value as string).length;
  }

  setfrom(other: Slot): void {
    this.value = other.value;
  }

  /** Only a numeric `for` calls this, once each time round. */
  chgfltvalue(value: number): void {
    this.value = value;
    spendTurn(this);
  }

  setnilvalue(): void {
    this.value = undefined;
  }
}

function setValue(this: Slot, value: LuaValue): void {
  this.value = value;
}

// fengari has a setter for each type.
for (const name of ['setbvalue', 'setivalue', 'setfltvalue', 'sethvalue', 'setclLvalue']) {
  Object.defineProperty(Slot.prototype, name, { value: setValue });
}
