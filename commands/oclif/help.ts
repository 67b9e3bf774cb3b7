// oclif's help, with the primaries added for the commands that take an expression.
import type { Command, Interfaces } from '@oclif/core';
import { Config } from '@oclif/core/config';
import { Help } from '@oclif/core/help';
import { PRIMARY_GROUPS } from '../../compiler/index.js';
import { NO_OTHER_PLUGINS } from './config.js';
import { print } from './print.js';

type Primary = (typeof PRIMARY_GROUPS)[number]['primaries'][number];

const COLUMNS = { least: 40, usual: 80 };
/** A longer term has a line to itself, so that it does not push all the meanings to the right. */
const LONGEST_TERM = 26;

const OPERATORS = [
  ['( EXPR )', 'a group'],
  ['! EXPR, -not EXPR', 'EXPR is false'],
  ['EXPR EXPR, -a, -and', 'both are true; the second runs only if the first is true'],
  ['EXPR -o EXPR, -or', 'either is true; the second runs only if the first is false'],
  ['EXPR , EXPR', 'both run; the second gives the value'],
];

/** Each way to write it, with placeholders in capitals. */
export const termsOf = ({ names, heading, operands }: Primary): string[] =>
  (heading === undefined ? names : [heading]).map((name) => [name, ...operands].join(' '));

export class InoqHelp extends Help {
  constructor(config: Interfaces.Config, options: Partial<Interfaces.HelpOptions>) {
    const columns = process.stdout.columns || COLUMNS.usual;
    super(config, { ...options, maxWidth: Math.max(columns, COLUMNS.least) });
  }

  override async showHelp(argv: string[]): Promise<void> {
    // Without the list that it was given, oclif discovers the commands, with their flags and texts.
    const { root, pjson } = this.config;
    this.config = await Config.load({ root, pjson, ...NO_OTHER_PLUGINS });
    await super.showHelp(argv);
  }

  protected override log(...lines: string[]): void {
    // The original programs are their own only command.
    const { bin } = this.config;
    print(`${lines.join(' ').replace(`$ ${bin} ${bin}`, `$ ${bin}`)}\n`);
  }

  protected override formatCommand(command: Command.Loadable): string {
    const sections = [super.formatCommand(command)];
    if (command['listsPrimaries']) {
      sections.push(this.list('OPERATORS', OPERATORS));
      for (const { title, primaries } of PRIMARY_GROUPS) {
        const rows = primaries.map((primary) => [termsOf(primary).join(', '), primary.help]);
        sections.push(this.list(title.toUpperCase(), rows));
      }
    }
    return sections.join('\n\n');
  }

  private list(title: string, rows: readonly (readonly string[])[]): string {
    const margin = LONGEST_TERM + 2;
    const lines = rows.map(([term = '', meaning = '']) => {
      const text = this.indent(this.wrap(meaning, margin + this.indentSpacing), margin);
      return term.length > LONGEST_TERM ? `${this.wrap(term)}\n${text}` : term + text.slice(term.length);
    });
    return this.section(title, lines.join('\n'));
  }
}
