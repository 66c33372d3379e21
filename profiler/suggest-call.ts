/** Writes a call that may reach a loop, from the parameter types of the top-level function or method around it. */
import ts from 'typescript';

const SIZE = 1000;
/** Inner collections are shorter, so that a matrix does not come to a billion cells. */
const INNER_SIZE = 100;
const DEEPEST = 4;

const READY_MADE = new Map([
  ['Map', 'new Map()'],
  ['Set', 'new Set()'],
  ['Date', 'new Date(0)'],
  ['RegExp', '/a/'],
  ['Buffer', `Buffer.alloc(${SIZE})`],
  ['ArrayBuffer', `new ArrayBuffer(${SIZE})`],
  ['SharedArrayBuffer', `new SharedArrayBuffer(${SIZE})`],
]);

class Samples {
  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly file: ts.SourceFile,
  ) {}

  argumentsFor(declaration: ts.SignatureDeclaration | undefined, depth = 0): string {
    return (declaration?.parameters ?? [])
      .filter((p) => !p.initializer && !p.questionToken && !p.dotDotDotToken && p.name.getText() !== 'this')
      .map((parameter) => this.of(this.checker.getTypeAtLocation(parameter), depth, false))
      .join(', ');
  }

  instanceOf(declaration: ts.ClassDeclaration, depth = 0): string {
    const constructor = declaration.members.find(ts.isConstructorDeclaration);
    return `new ${declaration.name?.text}(${this.argumentsFor(constructor, depth)})`;
  }

  /** @param isElement Whether an index `i` is in scope, from which elements can be made to differ. */
  private of(given: ts.Type, depth: number, isElement: boolean): string {
    const type = this.checker.getBaseConstraintOfType(given) ?? given;
    const { flags } = type;
    if (depth > DEEPEST) return 'undefined';
    if (flags & ts.TypeFlags.BooleanLike) return 'true';
    if (type.isUnion()) {
      const present = type.types.find((each) => !(each.flags & (ts.TypeFlags.Null | ts.TypeFlags.Undefined)));
      return this.of(present ?? type.types[0], depth, isElement);
    }
    if (type.isStringLiteral() || type.isNumberLiteral()) return JSON.stringify(type.value);
    if (flags & ts.TypeFlags.StringLike) return isElement ? 'String(i)' : "'text'";
    if (flags & ts.TypeFlags.BigIntLike) return isElement ? 'BigInt(i)' : `${SIZE}n`;
    if (flags & (ts.TypeFlags.VoidLike | ts.TypeFlags.Null)) return 'undefined';
    if (flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) return this.object(type, depth, isElement);
    return isElement ? 'i' : String(SIZE);
  }

  private object(type: ts.Type, depth: number, isElement: boolean): string {
    const { checker } = this;
    const inner = (member: ts.Type): string => this.of(member, depth + 1, isElement);
    const name = type.getSymbol()?.name ?? '';
    const size = isElement ? INNER_SIZE : SIZE;
    const readyMade = READY_MADE.get(name.replace(/^Readonly/, ''));
    if (readyMade) return readyMade;
    if (/^(Big)?(Int|Uint|Float)\d+(Clamped)?Array$/.test(name)) return `new ${name}(${size})`;
    if (checker.isTupleType(type)) {
      const members = checker.getTypeArguments(type as ts.TypeReference);
      return `[${members.map(inner).join(', ')}]`;
    }
    if (['Array', 'ReadonlyArray', 'ArrayLike', 'Iterable'].includes(name)) {
      const [element] = checker.getTypeArguments(type as ts.TypeReference);
      const value = this.of(element, depth + 1, true);
      return `Array.from({ length: ${size} }, (_, i) => ${value.startsWith('{') ? `(${value})` : value})`;
    }
    const signature = type.getCallSignatures().at(0);
    if (signature) return `() => (${inner(signature.getReturnType())})`;
    const declaration = type.getSymbol()?.valueDeclaration;
    if (declaration && ts.isClassDeclaration(declaration) && declaration.parent === this.file) {
      return this.instanceOf(declaration, depth + 1);
    }
    const members = type
      .getProperties()
      .filter((member) => !(member.flags & ts.SymbolFlags.Optional) && /^[A-Za-z_$][\w$]*$/.test(member.name))
      .map((member) => `${member.name}: ${inner(checker.getTypeOfSymbol(member))}`);
    return `{ ${members.join(', ')} }`;
  }
}

function outermostFunction(loop: ts.Node): ts.SignatureDeclaration | undefined {
  let outermost: ts.SignatureDeclaration | undefined;
  for (let node = loop.parent; !ts.isSourceFile(node); node = node.parent) {
    if (ts.isFunctionLike(node)) outermost = node;
  }
  return outermost;
}

/** The name of the top-level function or method around a loop, such as `Grid.step`. Empty if there is none. */
export function scopeName(loop: ts.Node): string {
  const outermost = outermostFunction(loop);
  if (!outermost) return '';
  const declarations = ts.isClassLike(outermost.parent) ? [outermost.parent, outermost] : [outermost];
  return declarations.map((each) => ts.getNameOfDeclaration(each)?.getText() ?? '').join('.');
}

/** Undefined if the loop is in no function that the top of its file can name. */
export function suggestCall(program: ts.Program, loop: ts.Node): string | undefined {
  const outermost = outermostFunction(loop);
  if (!outermost) return undefined;
  const samples = new Samples(program.getTypeChecker(), loop.getSourceFile());
  const isAssigned = ts.isArrowFunction(outermost) || ts.isFunctionExpression(outermost);
  const declaration = isAssigned ? (outermost.parent as ts.Declaration) : outermost;
  const owner = declaration.parent;
  if (ts.isConstructorDeclaration(declaration) && ts.isClassDeclaration(owner)) return samples.instanceOf(owner);

  const name = ts.getNameOfDeclaration(declaration);
  if (!name || !ts.isIdentifier(name)) return undefined;
  const use = ts.isGetAccessor(declaration) ? name.text : `${name.text}(${samples.argumentsFor(outermost)})`;
  if (ts.isFunctionDeclaration(declaration) || ts.isVariableDeclaration(declaration)) return use;
  if (ts.isClassDeclaration(owner) && owner.name) {
    const isStatic = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Static;
    return `${isStatic ? owner.name.text : samples.instanceOf(owner)}.${use}`;
  }
  const isNamedObject = ts.isObjectLiteralExpression(owner) && ts.isVariableDeclaration(owner.parent);
  return isNamedObject ? `${owner.parent.name.getText()}.${use}` : undefined;
}
