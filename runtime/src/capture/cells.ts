/**
 * A package's module-level variables that its functions assign. On a lane each function is rebuilt with its own copy
 * of what it captures, so these become the properties of one object per file, which the functions share.
 */
import { obstacleAt, type Trail } from './obstacle';
import type { Variable } from './variables';

export type Cells = Record<string, unknown>;

export interface VariableUser {
  readonly node: Trail;
  readonly variables: readonly Variable[];
  readonly facts: { readonly assigned: ReadonlySet<string> };
}

const isSameVariable = (a: Variable, b: Variable): boolean =>
  a.home?.scriptId === b.home?.scriptId && a.home?.scope === b.home?.scope;

/** Two variables of one name cannot both be properties, and an import would not follow the assignments. */
function clashes(assigned: Variable, other: Variable): boolean {
  const hasSameValue = Object.is(assigned.value, other.value);
  if (isSameVariable(assigned, other)) return !hasSameValue;
  return (
    assigned.home?.scriptId === other.home?.scriptId || (assigned.mayBeImport && other.mayBeImport && hasSameValue)
  );
}

/** The object that holds each variable that needs one. */
export function gatherCells(users: readonly VariableUser[]): Map<Variable, Cells> {
  const assignedByName = new Map<string, Variable[]>();
  for (const { facts, variables } of users) {
    for (const variable of variables) {
      if (!facts.assigned.has(variable.name) || variable.home?.scope === 'own') continue;
      const namesakes = assignedByName.get(variable.name) ?? [];
      if (!namesakes.some((each) => isSameVariable(each, variable))) namesakes.push(variable);
      assignedByName.set(variable.name, namesakes);
    }
  }

  const byScript = new Map<string | undefined, Cells>();
  const holders = new Map<Variable, Cells>();
  for (const { node, variables } of users) {
    for (const variable of variables) {
      const { name, value, home } = variable;
      if (home?.scope === 'own') continue;
      const namesakes = assignedByName.get(name) ?? [];
      if (namesakes.some((assigned) => clashes(assigned, variable))) {
        throw obstacleAt(node, `reads \`${name}\`, which its package assigns elsewhere. Call it outside the loop`);
      }
      if (!namesakes.some((assigned) => isSameVariable(assigned, variable))) continue;
      const cells = byScript.get(home?.scriptId) ?? (Object.create(null) as Cells);
      byScript.set(home?.scriptId, cells);
      cells[name] = value;
      holders.set(variable, cells);
    }
  }
  return holders;
}
