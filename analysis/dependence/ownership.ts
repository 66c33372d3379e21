/**
 * Whether a variable is the only way to its objects.
 *
 * It owns them to a depth if they were all made for it, each is in one place only, and no use of the variable before
 * the loop ends lets one get out. Depth 0 is the object itself, and depth 1 also the rows of a grid.
 */
import ts from 'typescript';
import type { Codebase } from '../code/codebase';
import { isWhole } from '../code/numbers';
import { assignedValue, globalName, initialValues, originsOf, valuesOf } from '../code/origins';
import { isPrimitive, mayBeBuffer, sortOf, sortOfType } from '../code/sorts';
import {
  bare,
  callOf,
  contains,
  isFunctionWithBody,
  isInlineFunction,
  isLoopStatement,
  isMember,
  isNothing,
  isOverwritten,
  isWritten,
  type Member,
  methodCall,
  ownerOf,
  returnedExpressions,
  wrapped,
} from '../code/syntax';
import { isAllocation } from './allocations';

const KEEPS_NOTHING = /^(join|indexOf|lastIndexOf|includes|has|toString|(get|set|read|write)[A-Z].*)$/;
const GIVES_ELEMENTS = /^(slice|concat|at|pop|shift|splice|keys|values|entries|get|delete|clear|toSorted|toReversed)$/;
const GIVES_ITSELF = /^(sort|reverse|copyWithin|subarray|add|set)$/;
const VISITS = /^(forEach|map|some|every|findIndex|flatMap|filter|find|reduce)$/;
const ONLY_READS = /^(console\.\w+|JSON\.stringify|Object\.keys|Array\.isArray|String|structuredClone)$/;
const COPIES_ARGUMENT = /^(Array\.from|Set|Map|Object\.(values|entries)|Buffer\.concat|\w+\d+\w*Array(\.from)?)$/;
const LONGEST_SEARCH = 2000;

function holdsPrimitives(code: Codebase, node: ts.Node): boolean {
  const element = code.typeOf(node).getNumberIndexType();
  return sortOf(code, node) === 'typed' || (element !== undefined && isPrimitive(sortOfType(code, element)));
}

export class Ownership {
  private readonly assumed = new Map<ts.Symbol, number>();
  private steps = 0;

  constructor(
    private readonly code: Codebase,
    private readonly loop: ts.Node,
    /** A variable that must not become another way to them. */
    private readonly stranger: unknown,
  ) {}

  /** The uses in the loop are left to the caller, which knows what the loop does. */
  owns(symbol: ts.Symbol, depth: number): boolean {
    const declaration = symbol.valueDeclaration;
    const comesLater = (use: ts.Node): boolean => {
      const repeats = ts.findAncestor(this.loop.parent, (node) => isLoopStatement(node) && contains(node, use)) as
        ts.IterationStatement | undefined;
      const isLocal =
        declaration !== undefined && [declaration, use].every((node) => ownerOf(node) === ownerOf(this.loop));
      return isLocal && use.pos >= this.loop.end && (!repeats || contains(repeats.statement, declaration));
    };
    return this.holdsOwn(symbol, depth, (use) => contains(this.loop, use) || comesLater(use));
  }

  private holdsOwn(symbol: ts.Symbol, depth: number, isExempt: (use: ts.Node) => boolean): boolean {
    const { code } = this;
    const isVariable = symbol.valueDeclaration !== undefined && ts.isVariableDeclaration(symbol.valueDeclaration);
    const values = isVariable && !code.isExported(symbol) ? valuesOf(code, symbol) : undefined;
    if (
      !values?.every((value) => ts.isExpressionStatement(value.parent.parent) || ts.isVariableDeclaration(value.parent))
    )
      return false;
    return (
      values.every((value) => this.isFresh(value, depth)) &&
      code.referencesTo(symbol).every((use) => isExempt(use) || this.isHarmless(use, depth))
    );
  }

  private areFresh(nodes: readonly ts.Node[], depth: number): boolean {
    return (
      depth < 0 ||
      nodes.every((node) =>
        ts.isSpreadElement(node) ? holdsPrimitives(this.code, node.expression) : this.isFresh(node, depth),
      )
    );
  }

  private givesFresh(callee: ts.Node, depth: number): boolean {
    const functions = originsOf(this.code, [callee]);
    return functions.every(
      (fn) => isFunctionWithBody(fn) && !fn.asteriskToken && this.areFresh(returnedExpressions(fn.body), depth),
    );
  }

  private isFresh(given: ts.Node, depth: number): boolean {
    const { code } = this;
    if (!ts.isExpression(given) || ++this.steps > LONGEST_SEARCH) return false;
    const node = bare(given);
    if (isPrimitive(sortOf(code, node)) || isNothing(node)) return true;
    if (ts.isConditionalExpression(node)) return this.areFresh([node.whenTrue, node.whenFalse], depth);
    if (ts.isIdentifier(node)) return this.isHandedOver(node, depth);
    if (isAllocation(code, node)) return depth === 0 || holdsPrimitives(code, node) || this.holdsFresh(node, depth);
    return ts.isCallExpression(node) && !isMember(bare(node.expression)) && this.givesFresh(node.expression, depth);
  }

  private holdsFresh(node: ts.Expression, depth: number): boolean {
    const { code } = this;
    if (ts.isArrayLiteralExpression(node)) return this.areFresh(node.elements, depth - 1);
    if (ts.isObjectLiteralExpression(node)) {
      return node.properties.every((each) =>
        this.isFresh(
          ts.isPropertyAssignment(each) ? each.initializer : ts.isShorthandPropertyAssignment(each) ? each.name : each,
          depth - 1,
        ),
      );
    }
    const args = (node as ts.CallExpression | ts.NewExpression).arguments ?? [];
    const name = globalName(code, (node as ts.CallExpression).expression);
    const call = methodCall(node);
    if (name === 'Array.from') return args.length === 2 && this.givesFresh(args[1], depth - 1);
    if (name !== undefined)
      return (
        /^(Array|Map|Set)$/.test(name) && args.every((each) => isPrimitive(sortOf(code, each)) || isWhole(code, each))
      );
    if (call?.name === 'map') return call.args.length === 1 && this.givesFresh(call.args[0], depth - 1);
    if (call)
      return (
        call.name === 'fill' && isPrimitive(sortOf(code, call.args[0] ?? node)) && this.isFresh(call.receiver, depth)
      );
    const isOwn = (property: ts.Symbol): boolean => {
      if (
        property.flags & ts.SymbolFlags.Method ||
        isPrimitive(sortOfType(code, code.checker.getTypeOfSymbol(property)))
      )
        return true;
      const made = ts.findAncestor(property.valueDeclaration, ts.isClassLike);
      const definitions = code.definitionsOf(property.name).filter((each) => made && contains(made, each));
      const values = definitions.map((each) =>
        ts.isAccessor(each) || ts.isParameter(each) ? undefined : initialValues(code, each),
      );
      return definitions.length > 0 && values.every((each) => each !== undefined && this.areFresh(each, depth - 1));
    };
    return code.typeOf(node).getProperties().every(isOwn);
  }

  /** A variable that builds an object, and gives it away once. */
  private isHandedOver(use: ts.Identifier, depth: number): boolean {
    const symbol = this.code.symbolOf(use);
    const declaration = symbol?.valueDeclaration;
    if (!symbol || !declaration || symbol === this.stranger || ownerOf(declaration) !== ownerOf(use)) return false;
    const isReturned = (node: ts.Node): boolean =>
      ts.isReturnStatement(wrapped(node).parent) && ownerOf(node) === ownerOf(use);
    const repeats = ts.findAncestor(use, isLoopStatement);
    if (!isReturned(use) && repeats && !contains(repeats.statement, declaration)) return false;
    return this.holdsOwn(symbol, depth, (each) => each === use || (isReturned(use) && isReturned(each)));
  }

  private isHarmlessAlias(name: ts.BindingName | undefined, depth: number): boolean {
    if (!name || depth < 0) return true;
    if (!ts.isIdentifier(name)) return depth === 0 && !/\bbuffer\b/.test(name.getText());
    const symbol = this.code.symbolOf(name);
    if (!symbol || symbol === this.stranger || (!ts.isParameter(name.parent) && this.code.isExported(symbol)))
      return false;
    if ((this.assumed.get(symbol) ?? -1) >= depth) return true;
    this.assumed.set(symbol, depth);
    return this.code.referencesTo(symbol).every((use) => this.isHarmless(use, depth));
  }

  private isHarmlessMethod(member: Member, call: ts.CallExpression | ts.NewExpression, depth: number): boolean {
    const { code } = this;
    const name = ts.isPropertyAccessExpression(member) ? member.name.text : '';
    const args = call.arguments ?? [];
    if (!['array', 'typed', 'map', 'set'].includes(sortOf(code, member.expression))) return false;
    if (KEEPS_NOTHING.test(name)) return true;
    if (name === 'push' || name === 'unshift') return this.areFresh(args, depth - 1);
    if (name === 'fill')
      return (depth === 0 || isPrimitive(sortOf(code, args[0] ?? call))) && this.isHarmless(call, depth);
    if (GIVES_ITSELF.test(name)) return depth === 0 && this.isHarmless(call, depth);
    if (GIVES_ELEMENTS.test(name)) return depth === 0 && !mayBeBuffer(code, member.expression);
    const callback = args[0] && bare(args[0]);
    if (!VISITS.test(name) || !callback || !isInlineFunction(callback)) return false;
    const { parameters } = callback;
    if (parameters.length > (name === 'reduce' ? 3 : 2) || parameters.some((each) => each.dotDotDotToken)) return false;
    return (
      depth === 0 ||
      (/^(forEach|map|some|every)$/.test(name) && this.isHarmlessAlias(parameters.at(0)?.name, depth - 1))
    );
  }

  private isHarmlessArgument(node: ts.Node, call: ts.CallExpression | ts.NewExpression, depth: number): boolean {
    const { code } = this;
    const name = globalName(code, call.expression);
    if (name !== undefined)
      return ONLY_READS.test(name) || (depth === 0 && COPIES_ARGUMENT.test(name) && sortOf(code, node) !== 'unknown');
    const method = methodCall(call);
    if (method?.name === 'set' && sortOf(code, method.receiver) === 'typed') return true;
    const position = call.arguments?.indexOf(node as ts.Expression) ?? -1;
    if (position < 0 || call.arguments?.some(ts.isSpreadElement)) return false;
    return originsOf(code, [call.expression]).every((fn) => {
      const isPlain =
        isFunctionWithBody(fn) && !fn.parameters.some((each) => each.dotDotDotToken ?? each.name.getText() === 'this');
      return (
        isPlain && !/\barguments\b/.test(fn.getText()) && this.isHarmlessAlias(fn.parameters.at(position)?.name, depth)
      );
    });
  }

  private isHarmless(use: ts.Node, given: number): boolean {
    const { code } = this;
    if (++this.steps > LONGEST_SEARCH) return false;
    if (given < 0 || (ts.isIdentifier(use) && isOverwritten(use)) || isPrimitive(sortOf(code, use))) return true;
    const depth = holdsPrimitives(code, use) ? 0 : given;
    const node = wrapped(use);
    const { parent } = node;
    if (isMember(parent) && parent.expression === node) {
      const call = callOf(parent);
      if (call) return this.isHarmlessMethod(parent, call, depth);
      if (ts.isPropertyAccessExpression(parent) && parent.name.text === 'buffer') return false;
      if (!isWritten(parent) || depth === 0) return this.isHarmless(parent, depth - 1);
      const value = assignedValue(parent);
      return (
        isPrimitive(sortOf(code, parent)) ||
        (value !== undefined && this.isFresh(value, depth - 1) && ts.isExpressionStatement(value.parent.parent))
      );
    }
    if (ts.isVariableDeclaration(parent)) return this.isHarmlessAlias(parent.name, depth);
    if (ts.isCallOrNewExpression(parent)) return this.isHarmlessArgument(node, parent, depth);
    if (ts.isSpreadElement(parent) || ts.isSpreadAssignment(parent)) return depth === 0;
    if (ts.isForOfStatement(parent)) {
      return (
        depth === 0 ||
        (ts.isVariableDeclarationList(parent.initializer) &&
          this.isHarmlessAlias(parent.initializer.declarations[0].name, depth - 1))
      );
    }
    if (ts.isBinaryExpression(parent)) return /^[!=]==?$/.test(parent.operatorToken.getText());
    return (
      ts.isExpressionStatement(parent) ||
      ts.isIfStatement(parent) ||
      ts.isTemplateSpan(parent) ||
      ts.isPrefixUnaryExpression(parent)
    );
  }
}
