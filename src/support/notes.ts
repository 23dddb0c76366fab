/** Something the user should know: what was read (`info`), or what may spoil the result (`warning`). */
export interface Note {
  level: 'info' | 'warning';
  text: string;
}

export type Notify = (note: Note) => void;
