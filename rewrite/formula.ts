/** Arithmetic on pieces of code, tidied as a person would: `n - 1` plus 1 is `n`. */
import ts from 'typescript';

export interface Formula {
  /** Empty for a plain number. */
  readonly code: string;
  /** How loosely `code` binds. */
  readonly level: 'atom' | 'product' | 'sum' | 'loose';
  readonly offset: number;
}

export const number = (offset: number): Formula => ({ code: '', level: 'atom', offset });
export const named = (code: string): Formula => ({ code, level: 'atom', offset: 0 });

function literalValue(node: ts.Node): number | undefined {
  // A literal such as 0xff or 1e6 says something that its digits would not.
  const value = ts.isNumericLiteral(node) || ts.isBigIntLiteral(node) ? /^\d{1,9}(?=n?$)/.exec(node.getText()) : null;
  return value ? Number(value[0]) : undefined;
}

export function formulaOf(node: ts.Expression, text: (node: ts.Node) => string): Formula {
  const value = literalValue(node);
  if (value !== undefined) return number(value);
  if (!ts.isBinaryExpression(node))
    return {
      code: text(node),
      level: ts.isLeftHandSideExpression(node) ? 'atom' : ts.isPrefixUnaryExpression(node) ? 'product' : 'loose',
      offset: 0,
    };
  const operator = node.operatorToken.getText();
  const last = literalValue(node.right);
  if (last !== undefined && (operator === '+' || operator === '-'))
    return shifted(formulaOf(node.left, text), operator === '+' ? last : -last);
  return {
    code: text(node),
    level: /^[-+]$/.test(operator) ? 'sum' : /^([*/%]|\*\*)$/.test(operator) ? 'product' : 'loose',
    offset: 0,
  };
}

export function shifted(formula: Formula, by: number): Formula {
  return { ...formula, offset: formula.offset + by };
}

/** Writes numbers, or bigints. */
export class Arithmetic {
  constructor(private readonly suffix: '' | 'n') {}

  write({ code, level, offset }: Formula): string {
    if (code === '') return `${offset}${this.suffix}`;
    if (offset === 0) return code;
    return `${level === 'loose' ? `(${code})` : code} ${offset < 0 ? '-' : '+'} ${Math.abs(offset)}${this.suffix}`;
  }

  private operand(formula: Formula, allowed: readonly Formula['level'][]): string {
    const level = formula.code !== '' && formula.offset !== 0 ? 'sum' : formula.level;
    return allowed.includes(level) ? this.write(formula) : `(${this.write(formula)})`;
  }

  plus(left: Formula, right: Formula, sign: 1 | -1 = 1): Formula {
    const offset = left.offset + sign * right.offset;
    if (right.code === '') return { ...left, offset };
    if (left.code === '' && sign === 1) return { ...right, offset };
    const second = this.operand({ ...right, offset: 0 }, ['atom', 'product']);
    if (left.code === '') return { code: `${this.write(number(offset))} - ${second}`, level: 'sum', offset: 0 };
    return {
      code: `${this.operand({ ...left, offset: 0 }, ['atom', 'product', 'sum'])} ${sign === 1 ? '+' : '-'} ${second}`,
      level: 'sum',
      offset,
    };
  }

  times(left: Formula, right: Formula): Formula {
    if (left.code === '' && right.code === '') return number(left.offset * right.offset);
    const one = [left, right].findIndex(({ code, offset }) => code === '' && offset === 1);
    if (one >= 0) return one === 0 ? right : left;
    return {
      code: `${this.operand(left, ['atom', 'product'])} * ${this.operand(right, ['atom'])}`,
      level: 'product',
      offset: 0,
    };
  }

  /** The quotient, rounded. Bigints round towards zero, which is right wherever the result is positive. */
  over(dividend: Formula, divisor: Formula, rounding: 'ceil' | 'floor'): Formula {
    const isPlain = dividend.code === '' && divisor.code === '';
    if (isPlain) return number(Math[rounding](dividend.offset / divisor.offset) + 0);
    const top = this.suffix && rounding === 'ceil' ? shifted(this.plus(dividend, divisor), -1) : dividend;
    const code = `${this.operand(top, ['atom', 'product'])} / ${this.operand(divisor, ['atom'])}`;
    return this.suffix ? { code, level: 'product', offset: 0 } : named(`Math.${rounding}(${code})`);
  }

  max(floor: Formula, value: Formula): Formula {
    if (floor.code === '' && value.code === '') return number(Math.max(floor.offset, value.offset));
    const [low, high] = [this.write(floor), this.write(value)];
    return named(this.suffix ? `(${high} > ${low} ? ${high} : ${low})` : `Math.max(${low}, ${high})`);
  }
}
