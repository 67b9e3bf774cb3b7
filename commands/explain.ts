import * as Flags from '@oclif/core/flags';
import { explainJson, explainText, formatDiagnostic, movingDates, savePlan } from '../compiler/index.js';
import { InoqError } from '../runtime/base/errors.js';
import { chooseSource, readSource } from '../runtime/files/expression.js';
import { compileHere } from '../runtime/find.js';
import { EXIT } from '../runtime/scan/verdict.js';
import { say } from '../runtime/base/streams.js';
import { indentedJson } from '../runtime/text/json.js';
import { type CommandLine, InoqCommand } from './base.js';
import { expressionFlags, fileFlag } from './flags.js';
import { print } from './oclif/print.js';

type Line = CommandLine<typeof Explain.flags>;

export class Explain extends InoqCommand {
  static override summary = 'Compile an expression: show its plan, save it, or check it.';
  static override description = `It reads no device. With --check, every file is reported, and users, groups and reference files that this host lacks are only warnings.`;
  static override usage = ['explain [OPTION]... [EXPRESSION]', 'explain --check [OPTION]... [FILE]...'];
  static override examples = [
    `inoq explain -name '*.h5' -size +1G -uid 500`,
    `inoq explain --output=purge.plan --file=purge.find`,
    `inoq explain --check --strict policies/*.find`,
  ];

  static override flags = {
    file: fileFlag,
    json: Flags.boolean({ summary: 'Print the plan as JSON.' }),
    output: Flags.string({
      helpValue: 'FILE',
      exclusive: ['check'],
      summary: 'Save the plan for inoq scan --plan; - is stdout.',
    }),
    check: Flags.boolean({ summary: 'Only check the expression, or any number of files.' }),
    format: Flags.option({ options: ['text', 'json', 'github'] as const })({
      helpValue: 'FORMAT',
      dependsOn: ['check'],
      summary: 'How --check reports: text, json or github.',
    }),
    strict: Flags.boolean({ dependsOn: ['check'], summary: 'Make --check fail on warnings.' }),
    'from-directories': Flags.boolean({
      exclusive: ['check'],
      summary: 'Compile for starting points, not for devices.',
    }),
    ...expressionFlags,
  };

  async run(): Promise<number> {
    const line = await this.parseLine(Explain);
    return line.flags.check ? this.check(line) : this.explain(line);
  }

  private async explain({ flags, operands, expression }: Line): Promise<number> {
    if (operands[0] !== undefined) {
      throw new InoqError(
        'usage',
        `explain takes no device, but found "${operands[0]}"; an expression file goes in --file`,
      );
    }
    if (flags.output === '-' && flags.json)
      throw new InoqError('usage', '--json and --output=- would both write to standard output');
    const compiled = compileHere(chooseSource(expression, flags.file, flags.dialect), {
      dialect: flags.dialect,
      optimize: !flags['no-optimize'],
      fromDirectories: flags['from-directories'],
      request: { now: flags.now },
    });
    for (const warning of compiled.warnings) await say(this.streams, formatDiagnostic(warning));
    for (const date of flags.output === undefined ? [] : movingDates(compiled)) {
      await say(
        this.streams,
        `warning: the plan fixes "${date}" as it is now; only ages, such as -mtime, move on`,
      );
    }
    if (flags.output === '-') print(savePlan(compiled));
    else if (flags.output !== undefined) {
      const { writePlanFile } = await import('../runtime/files/plan-file.js');
      writePlanFile(flags.output, savePlan(compiled), flags.file ?? []);
    }
    if (flags.json) print(`${indentedJson(explainJson(compiled))}\n`);
    else if (flags.output === undefined) print(explainText(compiled));
    return EXIT.complete;
  }

  private async check({ flags, operands, expression }: Line): Promise<number> {
    const files = [...new Set([...(flags.file ?? []), ...operands])];
    if (expression.length > 0 ? operands.length > 0 : files.length === 0) {
      throw new InoqError('usage', '--check takes either files or an expression on the command line');
    }
    const candidates =
      expression.length === 0
        ? files.map((file) => ({ file, read: () => readSource(file) }))
        : [{ file: undefined, read: () => chooseSource(expression, flags.file, flags.dialect) }];
    const { checkExpressions } = await import('../runtime/check-expressions.js');
    const { report, status } = checkExpressions(candidates, {
      dialect: flags.dialect,
      now: flags.now,
      format: flags.format ?? (flags.json ? 'json' : 'text'),
      strict: flags.strict,
    });
    print(report);
    return status;
  }
}
