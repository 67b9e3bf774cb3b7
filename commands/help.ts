// Only help needs oclif's full configuration, which is slow to load.
import { Config } from '@oclif/core/config';
import { Help } from '@oclif/core/help';
import { settings } from '@oclif/core/settings';
import { packageRoot } from '../runtime/addon/load.js';

class HelpText extends Help {
  text = '';

  protected override log(...lines: string[]): void {
    this.text += `${lines.join(' ')}\n`;
  }
}

/** The help of one command, or without one the list of them. */
export async function helpText(program: string, command: string | undefined): Promise<string> {
  // Otherwise NODE_ENV=test makes oclif look for TypeScript sources.
  settings.enableAutoTranspile = false;
  const config = await Config.load({
    root: packageRoot(),
    devPlugins: false,
    userPlugins: false,
    jitPlugins: false,
  });
  config.bin = program;
  const help = new HelpText(config, { stripAnsi: true, flagSortOrder: 'none' });
  await help.showHelp(command === undefined ? [] : [command]);
  // The original programs are their own only command.
  return help.text.replace(`$ ${program} ${program}`, `$ ${program}`);
}
