package dev.berth.resilience

import dev.berth.message.SettingsDsl
import kotlin.time.Duration
import kotlin.time.toKotlinDuration

/**
 * Sends a second request when the first is late with its head, takes the earlier answer and cancels the other. Only
 * calls that are safe to repeat, with no body or one in memory, are hedged, and each hedge is paid from the client's
 * `retryBudget`, or else from a default one.
 */
@SettingsDsl
public class HedgingSettings internal constructor(from: HedgingSettings?) {
    /** What counts as late. Default: the time in which the origin answers 95% of its requests, and at least 10 ms. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var after: Duration? = from?.after

    /** Sets [after], from Java. */
    public fun after(value: java.time.Duration): HedgingSettings = apply { after = value.toKotlinDuration() }
}
