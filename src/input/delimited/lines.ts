/** Walks the lines of a text that are neither blank nor comments, without splitting all of it at once. */
export class Lines {
  /** Of the line last given, from 1. */
  number = 0;
  comments = 0;
  /** The last comment between the line last given and the one before. */
  comment: string | null = null;
  private start = 0;

  constructor(
    private readonly text: string,
    private readonly skipped = 0,
  ) {}

  /** The very next line, whatever it holds. */
  nextRaw(): string | null {
    if (this.start >= this.text.length) return null;
    const newline = this.text.indexOf('\n', this.start);
    const end = newline < 0 ? this.text.length : newline;
    const line = this.text.slice(this.start, end);
    this.start = end + 1;
    this.number++;
    return line;
  }

  next(): string | null {
    this.comment = null;
    for (let line = this.nextRaw(); line !== null; line = this.nextRaw()) {
      if (this.number <= this.skipped || !/\S/.test(line)) continue;
      if (!COMMENT.test(line)) return line;
      this.comments++;
      this.comment = line;
    }
    return null;
  }

  /** How many times `next` would give a line. */
  countRest(): number {
    let count = 0;
    while (this.next() !== null) count++;
    return count;
  }
}

/** A spreadsheet's #N/A or #DIV/0! in the first column is a missing value, not a comment. */
const COMMENT = /^\s*(#(?!N\/A|[A-Z/0]{3,8}[!?])|%|\/\/|```)/;
