/**
 * Makes local time UTC. Setting `TZ` would too, but Deno on Windows ignores it.
 */
for (const unit of ["FullYear", "Month", "Date", "Hours", "Minutes"] as const) {
  Date.prototype[`get${unit}`] = Date.prototype[`getUTC${unit}`];
}
