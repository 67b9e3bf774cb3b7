import * as Flags from '@oclif/core/flags';
import { explainText, formatDiagnostic } from '../compiler/index.js';
import { chooseSource } from '../runtime/files/expression.js';
import { compileHere, find, type FindOptions } from '../runtime/find.js';
import { untilSignal } from '../runtime/scan/signals.js';
import { EXIT } from '../runtime/scan/verdict.js';
import { say } from '../runtime/base/streams.js';
import { defaultOperands, linkRuleOf } from '../runtime/starts/command-line.js';
import { startsFromDirectories } from '../runtime/starts/operands.js';
import { InoqCommand } from './base.js';
import { expressionFlags, fileFlag, listAttributes, scanFlags, scanOptions } from './flags.js';
import { print } from './oclif/print.js';

export class Find extends InoqCommand {
  static override summary = 'Run a find expression on the inode tables of devices.';
  static override description = `DEVICE is a Lustre ldiskfs target or an ext2/3/4 file system: a block device, an image file, LABEL=... or UUID=.... It is only read. With DIRECTORY, on a mounted ext file system or a Lustre client, inoq finds the devices, and the command is find's; -H and -P may come first. Options go before the expression. Its tests and actions are listed below, and "man inoq-find" explains them.`;
  static override usage: string | string[] = [
    'find [OPTION]... DEVICE... [EXPRESSION]',
    'find [OPTION]... DIRECTORY... [EXPRESSION]',
  ];
  static override examples = [
    `inoq find /dev/mdt0 -type f -user bob -name '*.txt'`,
    `inoq find /mnt/fs/proj -name '*.tmp'`,
    `inoq find LABEL=fs-MDT0000 -size +1G -atime +90 -print0`,
    `inoq find --with=/dev/mdt0 /dev/ost3 -print-json path,size`,
    `inoq find --dry-run /dev/mdt0 -name 'core.*' -mtime +30 -delete`,
    `inoq find --nodes=@mds --fs=scratch -type f -summarize user`,
  ];

  static override listsPrimaries = true;

  static override flags = {
    file: fileFlag,
    explain: Flags.boolean({ summary: 'Print the plan and scan nothing.' }),
    'each-link': Flags.boolean({ summary: 'Test and list each hard link of a file separately.' }),
    nodes: Flags.string({ helpValue: 'SET', summary: 'Scan on these servers, through ClusterShell.' }),
    fs: Flags.string({ helpValue: 'NAME', summary: 'With --nodes: the Lustre file system to scan.' }),
    role: Flags.option({ options: ['mdt', 'ost'] as const })({
      helpValue: 'ROLE',
      summary: 'With --nodes: scan each mdt (the default) or each ost.',
    }),
    join: Flags.boolean({ summary: 'With --nodes: take exact sizes and times from the OSTs.' }),
    'output-on-nodes': Flags.string({
      helpValue: 'DIR',
      summary: 'With --nodes: write lists to DIR on the servers.',
    }),
    // -H, -L and -P, in their order.
    symlinks: Flags.string({ hidden: true, multiple: true }),
    ...expressionFlags,
    ...scanFlags,
  };

  protected readonly dialect: FindOptions['dialect'];

  async run(): Promise<number> {
    const { flags, operands, expression } = await this.parseLine(Find);
    if (flags['list-json-attrs']) return listAttributes();
    const { nodes, fs, role, join, 'output-on-nodes': outputOnNodes } = flags;
    const onNodes = join || (nodes ?? fs ?? role ?? outputOnNodes) !== undefined;
    const cluster = onNodes ? { nodes, fs, role, join, outputOnNodes } : undefined;
    const dialect = flags.dialect ?? this.dialect;
    const source = chooseSource(expression, flags.file, dialect);
    const scan = scanOptions(flags);
    const options: FindOptions = {
      ...scan,
      cluster,
      dialect,
      links: linkRuleOf(flags.symlinks),
      optimize: !flags['no-optimize'],
      request: { ...scan.request, eachLink: flags['each-link'] },
    };
    if (!flags.explain) {
      const names = operands.length > 0 ? operands : defaultOperands(source, options);
      return untilSignal(
        async (signal) => (await find(names, source, this.streams, { ...options, signal })).status,
      );
    }
    const compiled = compileHere(source, {
      ...options,
      fromDirectories: startsFromDirectories(operands, source, options.links),
    });
    for (const warning of compiled.warnings) await say(this.streams, formatDiagnostic(warning));
    print(explainText(compiled));
    return EXIT.complete;
  }
}
