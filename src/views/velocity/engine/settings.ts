export interface TemplateLimits {
  /** Characters in one template. */
  templateSize: number;
  /** Blocks, brackets and strings within one another. */
  nesting: number;
  macroDepth: number;
  /** `#parse`, `#evaluate` and pulled content within one another. */
  includeDepth: number;
  /** Loop turns, macro calls and includes in one request, all together; also the length of a range. */
  loopTurns: number;
  /** Characters in the response, or in any string that a template builds. */
  outputSize: number;
}

export const defaultTemplateLimits: TemplateLimits = {
  templateSize: 4_000_000,
  nesting: 100,
  macroDepth: 20,
  includeDepth: 20,
  loopTurns: 2_000_000,
  outputSize: 32_000_000,
};

export interface VelocitySettings {
  /** `directive.set.null.allowed` */
  setNullAllowed: boolean;
  /** `runtime.references.strict` */
  strictReferences: boolean;
  limits: TemplateLimits;
}
