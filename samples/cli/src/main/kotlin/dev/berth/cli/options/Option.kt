package dev.berth.cli.options

import dev.berth.ClientSettings
import dev.berth.message.Request
import dev.berth.message.Url
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

/** One option. Its [names] are separated by spaces, the long one last. */
internal sealed class Option(names: String, val help: String) {
    val names: List<String> = names.split(' ')
    val longName: String get() = names.last()
}

/** An option that is on, or off again when it is given as `--no-name`. */
internal class Switch(names: String, help: String, val set: (Boolean) -> Unit) : Option(names, help)

/** An option with no value and no opposite. */
internal class Flag(names: String, help: String, val raise: () -> Unit) : Option(names, help)

/** An option with a value, which [take] refuses by throwing [IllegalArgumentException]. */
internal class Valued(
    names: String,
    val label: String,
    help: String,
    /** Whether the value may have bytes that are not text. */
    val takesBytes: Boolean = false,
    val take: (String) -> Unit,
) : Option(names, help)

/** Options that belong together, with the state that they set. */
internal interface OptionGroup {
    val options: List<Option>
}

/** A group that holds for the URLs of one [Section], and starts afresh after `--next`. */
internal interface TransferGroup : OptionGroup {
    /** Throws [IllegalArgumentException], before any transfer starts, if the options make no sense together. */
    fun check() = Unit

    /** Sets what this group has to say about each request. */
    fun shape(request: Request.Builder) = Unit

    /** Adds interceptors and listeners for one transfer. */
    fun equip(client: ClientSettings) = Unit

    /** What makes this group's connections for [url] differ from the default ones, if anything. */
    fun connectionSettings(url: Url): ConnectionSettings? = null
}

/** Client settings that decide which connections can be shared. Implementations are data classes. */
internal interface ConnectionSettings {
    fun applyTo(client: ClientSettings)
}

/** Seconds, with or without a fraction. Zero is null, which curl takes for the default. */
internal fun parseSeconds(text: String): Duration? {
    val seconds = text.toBigDecimalOrNull()?.toDouble()
    require(seconds != null && seconds >= 0) { "expected seconds, such as 10 or 0.5" }
    return if (seconds == 0.0) null else maxOf(seconds.seconds, 1.milliseconds)
}

/** Bytes, or with a suffix from K to P, powers of 1024. */
internal fun parseSize(text: String): Long {
    val power = text.lastOrNull()?.let { "BKMGTP".indexOf(it, ignoreCase = true) } ?: -1
    val number = (if (power < 0) text else text.dropLast(1)).toBigDecimalOrNull()?.toDouble()
    require(number != null && number >= 0) { "expected a size, such as 5000, 100K, 20M or 1G" }
    return kotlin.math.ceil(number * (1L shl 10 * maxOf(power, 0))).toLong()
}

internal fun parseCount(text: String, least: Int = 0): Int =
    requireNotNull(text.toIntOrNull()?.takeIf { it >= least }) { "expected a whole number, $least or more" }
