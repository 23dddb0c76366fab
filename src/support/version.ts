/** The package's version. A test keeps it equal to package.json's, which the core cannot read in a browser. */
export const VERSION = '0.3.0';
