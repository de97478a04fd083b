/** The grammars, each loaded on first use, and what their trees say of names. */
import type { Parser, SyntaxNode } from '@lezer/common';

export interface Names {
  /** The node types of a variable's name, a member's name, and the access to a member. */
  readonly variable: readonly string[];
  readonly member: string;
  readonly access: string;
  readonly functions: readonly string[];
  /** What ends a declaration's reach, besides a function. */
  readonly blocks: readonly string[];
  /** Declarations whose own initialiser still means an earlier variable of the name. */
  readonly lateDeclarations: readonly string[];
  declares(name: SyntaxNode): boolean;
}

export interface Language {
  readonly extensions: RegExp;
  load(): Promise<{ readonly parser: Parser }>;
  /** Missing where frames have no variables. */
  readonly names?: Names;
}

function declaresInC(node: SyntaxNode): boolean {
  const { parent, prevSibling } = node;
  const type = parent?.name ?? '';
  if (type === 'AssignmentExpression') return !prevSibling && parent?.parent?.name === 'LambdaCaptureSpecifier';
  if (type === 'InitDeclarator' || type === 'ArrayDeclarator') return !prevSibling;
  // `T x(y);` is read as a function's declaration.
  if (type === 'FunctionDeclarator') return parent?.parent?.name === 'Declaration';
  if (type.endsWith('Declarator')) return true;
  // The tree has no `=` or `:`, so a name that follows another or a declarator is a value.
  const isValue = /^Identifier$|Declarator$/.test(prevSibling?.name ?? '');
  return !isValue && (type.endsWith('Declaration') || type === 'ForRangeLoop');
}

const LANGUAGES: readonly Language[] = [
  {
    extensions: /(\.(c|cc|cpp|cppm|cxx|c\+\+|cu|h|hh|hpp|hxx|inc|inl|ipp|tcc|tpp|txx|def|m|mm)|\/c\+\+\/[^/]+\/\w+)$/i,
    load: () => import('@lezer/cpp'),
    names: {
      variable: ['Identifier', 'this'],
      member: 'FieldIdentifier',
      access: 'FieldExpression',
      functions: ['FunctionDefinition', 'LambdaExpression'],
      blocks: [
        'CompoundStatement',
        'ForStatement',
        'ForRangeLoop',
        'IfStatement',
        'WhileStatement',
        'SwitchStatement',
        'CatchClause',
      ],
      lateDeclarations: [],
      declares: declaresInC,
    },
  },
  {
    extensions: /\.rs$/,
    load: () => import('@lezer/rust'),
    names: {
      variable: ['Identifier', 'BoundIdentifier', 'self'],
      member: 'FieldIdentifier',
      access: 'FieldExpression',
      functions: ['FunctionItem', 'ClosureExpression'],
      blocks: ['Block', 'MatchArm', 'ForExpression', 'IfExpression', 'WhileExpression'],
      lateDeclarations: ['LetDeclaration'],
      declares: ({ name, parent }) => name === 'BoundIdentifier' && parent?.name !== 'FunctionItem',
    },
  },
  {
    extensions: /\.go$/,
    load: () => import('@lezer/go'),
    names: {
      variable: ['VariableName', 'DefName'],
      member: 'FieldName',
      access: 'SelectorExpr',
      functions: ['FunctionDecl', 'MethodDecl', 'FunctionLiteral'],
      blocks: ['Block', 'ForStatement', 'IfStatement', 'SwitchStatement', 'TypeSwitchStatement', 'SelectStatement'],
      lateDeclarations: ['VarDecl', 'RangeClause'],
      declares: ({ name, parent }) => name === 'DefName' && parent?.name !== 'FunctionDecl',
    },
  },
  { extensions: /\.pyx?$/, load: () => import('@lezer/python') },
];

export function languageOf(path: string): Language | undefined {
  return LANGUAGES.find(({ extensions }) => extensions.test(path));
}
