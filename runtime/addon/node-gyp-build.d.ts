declare module 'node-gyp-build' {
  /** Loads the addon of the package in `folder`: a local build if there is one, or else a prebuild that fits. */
  export default function load(folder: string): unknown;
}
