const digits = (number) => number.toLocaleString('en', { maximumSignificantDigits: 3 });

/** Prints figures as they come, and keeps the targets that were missed. */
export class Report {
  missed = [];

  note(text) {
    console.log(text);
  }

  /** `figures` has a number and its unit under each name. */
  figures(title, figures) {
    const parts = Object.entries(figures).map(
      ([name, [n, unit]]) => `${name} ${digits(n)} ${unit}`,
    );
    console.log(`${title}: ${parts.join('; ')}`);
  }

  medians(title, { names, median }, unit) {
    this.figures(title, Object.fromEntries(names.map((name) => [name, [median(name), unit]])));
  }

  /** `least` or `most` must be reached. `aim` is hoped for, and is a least unless there is a most. */
  target(title, value, { least, most, aim }) {
    const reaches = (bound) => (most === undefined ? value >= bound : value <= bound);
    const verdicts = Object.entries({ must: least ?? most, aim })
      .filter(([, bound]) => bound !== undefined)
      .map(([kind, bound]) => `${kind} ${bound}: ${reaches(bound) ? 'met' : 'MISSED'}`);
    if ((least ?? most) !== undefined && !reaches(least ?? most)) this.missed.push(title);
    console.log(
      `  ${title}: ${digits(value)}${verdicts.length ? ` (${verdicts.join(', ')})` : ''}`,
    );
  }
}
