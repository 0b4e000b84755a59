// Loaded before the command, this writes the most memory that its process ever held, in KiB, to the file PEAK_FILE.
import { readFileSync, writeFileSync } from 'node:fs'

// `resourceUsage()` would count what the parent held when it forked.
const peak = () => /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]

process.on('exit', () => writeFileSync(process.env.PEAK_FILE, peak()))
