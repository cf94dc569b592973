package dev.berth.cli.progress

import java.util.Locale
import kotlin.math.ceil

/** A line that is narrower than [columns], so that it never wraps. [rate] is in bytes a second. */
internal fun progressLine(reading: Reading, rate: Double, count: String?, columns: Int): String {
    val total = reading.total?.takeIf { it > 0 }
    val share = total?.let { minOf(reading.bytes.toDouble() / it, 1.0) }
    val figures = listOfNotNull(
        share?.let { "${(it * 100).toInt()}%".padStart(4) },
        size(reading.bytes.toDouble()).padStart(SIZE_WIDTH) + total?.let { " of ${size(it.toDouble())}" }.orEmpty(),
        size(rate).padStart(SIZE_WIDTH) + "/s",
        total?.let { "${timeFor(it - reading.bytes, rate).padStart(5)} left" },
        count,
    ).joinToString("  ")
    val room = columns - 1 - "[] ".length - figures.length
    if (share == null || room < NARROWEST_BAR) return figures.take(columns - 1)
    return "[${"#".repeat((share * room).toInt()).padEnd(room)}] $figures"
}

private fun size(bytes: Double): String {
    val units = listOf("B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")
    val (number, unit) = generateSequence(bytes) { it / 1024 }.zip(units.asSequence()).first { it.first < 999.5 }
    return (if (unit == "B" || number >= 99.95) "%.0f %s" else "%.1f %s").format(Locale.ROOT, number, unit)
}

private fun timeFor(bytes: Long, rate: Double): String {
    val seconds = if (bytes <= 0) 0 else ceil(bytes / rate).toLong()
    return when {
        seconds < 3600 -> "%d:%02d".format(Locale.ROOT, seconds / 60, seconds % 60)
        seconds < 100 * 3600 -> "%dh%02dm".format(Locale.ROOT, seconds / 3600, seconds / 60 % 60)
        else -> "--:--"
    }
}

private const val SIZE_WIDTH = 8
private const val NARROWEST_BAR = 5
