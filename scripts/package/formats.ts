// Makes a tarball, an RPM or a deb of the tree, each with the format's own tool.
// All use gzip, which every release of these tools reads, and which packs Node in seconds.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import manifest from '../../package.json' with { type: 'json' };
import { type Binary, compareVersions, familyOf, newestVersions, numberOf } from './binary.js';
import type { Node } from './node.js';
import { run } from './tools.js';
import { BASH_COMPLETIONS, DOCS, HOME, LICENCES, LIPE_COMMANDS, Tree, ZSH_COMPLETIONS } from './tree.js';

export interface Contents {
  readonly tree: Tree;
  readonly node: Node;
  readonly binaries: readonly Binary[];
  readonly release: string;
}

interface Format {
  readonly tool: string;
  /** The package that has the tool. */
  readonly toolPackage: string;
  /** Writes the package in an empty folder, and returns its path. */
  write(contents: Contents, work: Tree): string;
}

/** Both formats sort 1.0.0~rc.1 before 1.0.0. */
const VERSION = manifest.version.replaceAll('-', '~');
const SUMMARY = 'Find files by reading the inode tables of Lustre and ext4 devices';
const describe = ({ version }: Node): string[] => [
  'inoq runs the expressions of find on a Lustre MDT or OST, or on any ext2, ext3',
  'or ext4 device. It needs no database and no mount, and never writes to the',
  `device. This package holds its own copy of Node.js ${version}.`,
  `The manual starts at /usr/${DOCS}/README.md.`,
];

const LIPE_LINKS = `${HOME}/libexec/lipe-links`;
/** A link that cannot be made is no reason to fail an install. */
const lipeLinks = (verb: 'add' | 'remove'): string => `/usr/${LIPE_LINKS} ${verb} || true`;

function linkedCopy({ prefix }: Tree, folder: string): Tree {
  run(['cp', '--archive', '--link', prefix, folder]);
  return new Tree(folder);
}

/** The tree as a package manager installs it, where a script makes the links that could clash. */
function asUsr(tree: Tree, work: Tree): Tree {
  const usr = linkedCopy(tree, work.place('root/usr'));
  for (const name of LIPE_COMMANDS)
    for (const folder of ['bin', BASH_COMPLETIONS]) rmSync(usr.place(`${folder}/${name}`));
  usr.copy(join(import.meta.dirname, 'lipe-links.sh'), LIPE_LINKS);
  return usr;
}

function writeTarball({ tree, node }: Contents, work: Tree): string {
  const name = `inoq-${manifest.version}-linux-${node.architecture.gnu}`;
  linkedCopy(tree, work.place(name));
  const owner = ['--owner=root:0', '--group=root:0'];
  run(['tar', '--create', '--gzip', '--sort=name', ...owner, '--file', `${name}.tar.gz`, name], {
    cwd: work.prefix,
  });
  return work.place(`${name}.tar.gz`);
}

/** As rpm itself spells them. Its own search would also offer the scanner as a library, and need Python. */
function rpmRequirements(binaries: readonly Binary[]): string[] {
  const versions = newestVersions(binaries.flatMap((binary) => binary.versions));
  const libraries = new Set(binaries.flatMap((binary) => binary.libraries));
  return [
    ...Array.from(libraries, (library) => `${library}()(64bit)`),
    ...versions.map(({ library, name }) => `${library}(${name})(64bit)`),
  ];
}

const rpmSpec = ({ node, binaries, release }: Contents): string => `
%global _rpmformat 4
%global _binary_payload w6.gzdio
# SHA-256, since FIPS mode refuses MD5.
%global _binary_filedigest_algorithm 8
# The files go in as they are. Links to build IDs would clash with another copy of the same Node.
%global __spec_install_post %{nil}
%global debug_package %{nil}
%global _build_id_links none

Name: inoq
Version: ${VERSION}
Release: ${release}
Summary: ${SUMMARY}
License: ${manifest.license}
AutoReqProv: no
Provides: bundled(nodejs) = ${node.version}
Requires: ${rpmRequirements(binaries).join(', ')}
Requires(posttrans): coreutils
Requires(preun): coreutils
Suggests: clustershell, guile

%description
${describe(node).join('\n')}

%install
cp --archive --link "%{_topdir}/root/usr" "%{buildroot}/"

%posttrans
${lipeLinks('add')}

%preun
[ "$1" != 0 ] || ${lipeLinks('remove')}

%files
%defattr(-, root, root, -)
/usr/bin/*
/usr/${HOME}
%doc /usr/${DOCS}
%doc /usr/share/man/*/*
%license /usr/${LICENCES}
/usr/${dirname(BASH_COMPLETIONS)}
/usr/${dirname(ZSH_COMPLETIONS)}
`;

function writeRpm(contents: Contents, work: Tree): string {
  const { gnu } = contents.node.architecture;
  const name = `inoq-${VERSION}-${contents.release}.${gnu}.rpm`;
  asUsr(contents.tree, work);
  work.write('inoq.spec', rpmSpec(contents));
  const macros = [`_topdir ${work.prefix}`, `_rpmdir ${work.prefix}`, `_rpmfilename ${name}`];
  const defines = macros.flatMap((macro) => ['--define', macro]);
  run(['rpmbuild', '-bb', '--target', `${gnu}-linux`, ...defines, work.place('inoq.spec')]);
  return work.place(name);
}

function debDependencies(binaries: readonly Binary[]): string[] {
  const glibc = binaries
    .flatMap(({ versions }) => versions.filter((version) => familyOf(version) === 'GLIBC').map(numberOf))
    .sort(compareVersions)
    .at(-1);
  // Debian 10 has GCC 8, as Enterprise Linux 8 does, and the older name of libgcc.
  return [`libc6 (>= ${glibc ?? '2.28'})`, 'libstdc++6 (>= 8)', 'libgcc-s1 | libgcc1'];
}

/** Debian keeps all the licences of a package in one file. */
function gatherCopyright(usr: Tree): void {
  const folder = usr.place(LICENCES);
  const texts = readdirSync(folder).map((file) => readFileSync(join(folder, file), 'utf8'));
  rmSync(dirname(folder), { recursive: true });
  rmSync(usr.place(`${DOCS}/LICENSE`));
  usr.write(`${DOCS}/copyright`, texts.join(`\n${'='.repeat(79)}\n\n`));
  usr.link(`${DOCS}/copyright`, `${DOCS}/LICENSE`);
}

/** For dpkg --verify. */
const md5sums = (root: string): string =>
  run(['find', 'usr', '-type', 'f'], { cwd: root })
    .split('\n')
    .filter(Boolean)
    .sort()
    .map(
      (file) =>
        `${createHash('md5')
          .update(readFileSync(join(root, file)))
          .digest('hex')}  ${file}\n`,
    )
    .join('');

function writeDeb({ tree, node, binaries, release }: Contents, work: Tree): string {
  const usr = asUsr(tree, work);
  const root = work.place('root');
  gatherCopyright(usr);
  run(['mv', usr.place(ZSH_COMPLETIONS), usr.place('share/zsh/vendor-completions')]);

  const control = [
    'Package: inoq',
    `Version: ${VERSION}-${release}`,
    `Architecture: ${node.architecture.debian}`,
    `Maintainer: The inoq contributors <${process.env['DEBEMAIL'] ?? 'root@localhost'}>`,
    `Installed-Size: ${parseInt(run(['du', '-sk', '--apparent-size', root]))}`,
    `Depends: ${debDependencies(binaries).join(', ')}`,
    'Suggests: clustershell, guile-3.0',
    'Section: admin',
    'Priority: optional',
    `Description: ${[SUMMARY, ...describe(node)].join('\n ')}`,
  ];
  work.write('root/DEBIAN/control', `${control.join('\n')}\n`);
  work.write('root/DEBIAN/md5sums', md5sums(root));
  work.write('root/DEBIAN/postinst', `#!/bin/sh\nset -e\n${lipeLinks('add')}\n`, 0o755);
  work.write('root/DEBIAN/prerm', `#!/bin/sh\nset -e\n[ "$1" != remove ] || ${lipeLinks('remove')}\n`, 0o755);

  const deb = work.place(`inoq_${VERSION}-${release}_${node.architecture.debian}.deb`);
  run(['dpkg-deb', '--root-owner-group', '-Zgzip', '-z6', '--build', root, deb]);
  return deb;
}

export const FORMATS = new Map<string, Format>([
  ['tar', { tool: 'tar', toolPackage: 'tar', write: writeTarball }],
  ['rpm', { tool: 'rpmbuild', toolPackage: 'rpm (rpm-build on Enterprise Linux)', write: writeRpm }],
  ['deb', { tool: 'dpkg-deb', toolPackage: 'dpkg', write: writeDeb }],
]);
