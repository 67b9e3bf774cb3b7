// The tables of the completion scripts, in syntax that bash and zsh share.
import { OPERATORS, PRIMARIES } from '../../compiler/index.js';
import { ALL_COMMANDS, type CommandInfo, type Option, SUBCOMMANDS } from './commands.js';
import { optionOperands, primaryOperands } from './operands.js';

type Row = readonly [key: string, value: string];

const quote = (text: string): string => `'${text.replace(/['’]/g, "'\\''")}'`;

const array = (name: string, words: readonly string[]): string[] => [
  `local -a ${name}=(`,
  ...(words.join(' ').match(/\S.{0,100}(?= |$)/g) ?? []).map((line) => `  ${line}`),
  ')',
];

const table = (name: string, rows: readonly Row[]): string[] => [
  `local -A ${name}=(`,
  ...Array.from(new Map(rows), ([key, value]) => `  [${key}]=${quote(value)}`),
  ')',
];

const typed = ({ spellings, placeholder }: Option): string[] =>
  spellings.map((spelling) =>
    placeholder !== undefined && spelling.startsWith('--') ? `${spelling}=` : spelling,
  );

const takesExpression = ({ usages }: CommandInfo): boolean => usages.join().includes('EXPRESSION');

const namesOf = (commands: readonly CommandInfo[]): string[] => commands.map(({ name }) => name);

const OPTIONS = ALL_COMMANDS.flatMap(({ options }) => options);
const OPERATOR_WORDS = [...OPERATORS].filter(([word]) => word.startsWith('-'));

function operandRows(): Row[] {
  const rows = [
    ...OPTIONS.flatMap((option) =>
      option.spellings.map((spelling): Row => [spelling, optionOperands(option).join(' ')]),
    ),
    ...Array.from(PRIMARIES, ([name, { operands }]): Row => [
      name,
      primaryOperands(name, operands).join(' '),
    ]),
  ];
  return rows.filter(([, kinds]) => kinds !== '');
}

export const completionTables = (): string[] => [
  ...array('subcommands', namesOf(SUBCOMMANDS)),
  ...array('takes_expression', namesOf(ALL_COMMANDS.filter(takesExpression))),
  ...array('primaries', [...PRIMARIES.keys(), ...OPERATOR_WORDS.map(([word]) => word)]),
  ...table(
    'options_of',
    ALL_COMMANDS.map(({ name, options }) => [name, options.flatMap(typed).join(' ')]),
  ),
  ...table('operands_of', operandRows()),
];

/** Only zsh can show them. */
export const completionHelp = (): string[] =>
  table('help_of', [
    ...SUBCOMMANDS.map(({ name, summary }): Row => [name, summary]),
    ...OPTIONS.flatMap(({ spellings, help }) => spellings.map((spelling): Row => [spelling, help])),
    ...Array.from(PRIMARIES, ([name, { help }]): Row => [name, help]),
    ...OPERATOR_WORDS.map(([word, operator]): Row => [word, `logical ${operator}`]),
  ]);
