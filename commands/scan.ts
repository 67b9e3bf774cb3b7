import * as Flags from '@oclif/core/flags';
import { InoqError } from '../runtime/base/errors.js';
import { prepareOperands } from '../runtime/starts/prepare.js';
import { runPlan } from '../runtime/scan/run-plan.js';
import { untilSignal } from '../runtime/scan/signals.js';
import type { Language } from '../runtime/scheme/language.js';
import { areStartingPoints } from '../runtime/starts/operands.js';
import type { Job } from '../runtime/script/job.js';
import { type CommandLine, InoqCommand } from './base.js';
import { listAttributes, scanFlags, scanOptions } from './flags.js';

/** What to run: exactly one is given. */
const modeFlags = {
  plan: Flags.string({ helpValue: 'FILE', summary: 'Run a plan saved by explain --output; - is stdin.' }),
  script: Flags.string({
    char: 's',
    helpValue: 'FILE',
    summary: 'Run a JavaScript or Scheme script; - is stdin.',
  }),
  interactive: Flags.boolean({ char: 'i', summary: 'Open a REPL with the library loaded.' }),
  'print-file-fid': Flags.boolean({ summary: 'Print the FID of each file, or of the owner of each object.' }),
  'print-self-fid': Flags.boolean({ summary: 'Print the FID of each inode.' }),
  'print-absolute-path': Flags.boolean({ summary: 'Print each path under the client mount.' }),
  'print-relative-path': Flags.boolean({ summary: 'Print each path from the root.' }),
  'print-json': Flags.string({
    helpValue: 'ATTRS',
    summary: 'Print JSON lines; without =ATTRS, all attributes.',
  }),
};

type Mode = keyof typeof modeFlags;
type ScanFlags = CommandLine<typeof Scan.flags>['flags'];

function modeOf(flags: ScanFlags): Mode {
  const modes = Object.keys(modeFlags) as Mode[];
  const [mode, another] = modes.filter((name) => flags[name] !== undefined && flags[name] !== false);
  if (mode === undefined)
    throw new InoqError(
      'usage',
      `nothing to run; give one of ${modes.map((name) => `--${name}`).join(', ')}`,
    );
  if (another !== undefined) throw new InoqError('usage', `give only one of --${mode} and --${another}`);
  return mode;
}

export class Scan extends InoqCommand {
  static override summary = 'Run a saved plan, a script or a ready-made policy on devices.';
  static override description = `DEVICE is as for find. A script is an ES module that exports "where", "attrs" and, as its default, a function that gets each file; docs/scripting.md describes it. A Scheme script for lipe_scan3 runs on GNU Guile; see docs/scheme.md.`;
  static override usage = 'scan [OPTION]... DEVICE...';
  static override examples = [
    'inoq scan --plan=purge.plan /dev/mdt0',
    'inoq scan --script=usage.mjs /dev/mdt0 /dev/mdt1',
    'inoq scan --print-json=file_fid,size /dev/ost0 /dev/ost1',
  ];

  static override flags = {
    ...modeFlags,
    language: Flags.option({ options: ['javascript', 'scheme'] as const })({
      helpValue: 'NAME',
      summary: 'The language of -s or -i: javascript or scheme.',
    }),
    'required-attrs': Flags.string({
      helpValue: 'ATTRS',
      exclusive: ['plan'],
      summary: 'Leave out files that lack one of ATTRS.',
    }),
    ...scanFlags,
    'client-mount': { ...scanFlags['client-mount'], aliases: ['client-mount-path'] },
    // The side of `find --nodes` that runs on each server.
    agent: Flags.boolean({ hidden: true }),
    'writing-agent': Flags.string({ hidden: true, exclusive: ['agent'] }),
  };

  /** The value of --print-json is optional, so the next argument is never taken for it. */
  static override arrange(argv: readonly string[]): string[] {
    return super.arrange(argv.map((word) => (word === '--print-json' ? '--print-json=[all]' : word)));
  }

  protected defaultThreads(): number | undefined {
    return undefined;
  }

  /** Undefined leaves it to the input. */
  protected replLanguage(): Language | undefined {
    return 'javascript';
  }

  async run(): Promise<number> {
    const { flags, operands, expression } = await this.parseLine(Scan);
    if (flags.agent || flags['writing-agent'] !== undefined)
      return (await import('../runtime/cluster/agent.js')).serve(flags['writing-agent']);
    if (flags['list-json-attrs']) return listAttributes();
    if (expression[0] !== undefined) {
      throw new InoqError(
        'usage',
        `"${expression[0]}" is no option, and a scan takes no expression; use inoq find, or export "where" from a script`,
      );
    }
    const options = scanOptions({ ...flags, 'thread-count': flags['thread-count'] ?? this.defaultThreads() });
    const job = {
      deviceNames: operands,
      requiredAttrs: flags['required-attrs'],
      options,
      streams: this.streams,
    };
    return this.runMode(modeOf(flags), flags, job);
  }

  private async runMode(mode: Mode, flags: ScanFlags, job: Job): Promise<number> {
    if (mode === 'script')
      return (await import('../runtime/script/dispatch.js')).runAnyScript(
        flags.script ?? '',
        flags.language,
        job,
      );
    if (mode === 'interactive')
      return (await import('../runtime/script/dispatch.js')).runAnyRepl(
        flags.language ?? this.replLanguage(),
        job,
      );
    if (flags.language !== undefined) throw new InoqError('usage', '--language is only for -s and -i');
    if (job.deviceNames.length === 0)
      throw new InoqError('usage', 'no device to scan; name one, or see --help');
    if (mode !== 'plan') {
      const { runReadyMade } = await import('../runtime/script/ready-made.js');
      return untilSignal((signal) => runReadyMade(mode, flags['print-json'] ?? '', job, signal));
    }
    const { readPlanFile } = await import('../runtime/script/saved-plan.js');
    const compiled = {
      plan: readPlanFile(flags.plan ?? '', areStartingPoints(job.deviceNames)),
      warnings: [],
    };
    return untilSignal(
      async (signal) =>
        (
          await runPlan(
            compiled,
            await prepareOperands(job.deviceNames, compiled.plan, job.options),
            job.streams,
            {
              ...job.options,
              signal,
            },
          )
        ).status,
    );
  }
}
