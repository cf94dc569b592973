package dev.berth.resilience

import dev.berth.message.SettingsDsl
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds
import kotlin.time.toKotlinDuration

/**
 * Fails the calls to an origin at once, with `CIRCUIT_OPEN`, while too many of its last ones have failed. A failure is
 * a 5xx, or a timeout or broken connection before the head, and never a 4xx or a cancellation.
 */
@SettingsDsl
public class CircuitBreakerSettings internal constructor(from: CircuitBreakerSettings?) {
    /** How many of the latest requests count. Default: 20. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var window: Int = from?.window ?: 20

    /** Sets [window], from Java. */
    public fun window(value: Int): CircuitBreakerSettings = apply { window = value }

    /** The circuit opens when this share of a whole [window] has failed. Default: 0.5, so 10 failures. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var failureRatio: Double = from?.failureRatio ?: 0.5

    /** Sets [failureRatio], from Java. */
    public fun failureRatio(value: Double): CircuitBreakerSettings = apply { failureRatio = value }

    /** How long until one call may try as a probe. Its success closes the circuit. Default: 5 s. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var openTime: Duration = from?.openTime ?: 5.seconds

    /** Sets [openTime], from Java. */
    public fun openTime(value: java.time.Duration): CircuitBreakerSettings =
        apply { openTime = value.toKotlinDuration() }
}
