package dev.berth.resilience

import dev.berth.message.SettingsDsl
import kotlin.time.Duration
import kotlin.time.Duration.Companion.minutes
import kotlin.time.toKotlinDuration

/**
 * Holds the calls to an origin back after a 429 with `Retry-After`, and to a rate if one is set. They wait in order,
 * under their `timeout`, and hold no slot meanwhile.
 */
@SettingsDsl
public class RateLimitSettings internal constructor(from: RateLimitSettings?) {
    /** The most requests a second to each origin, redirects and retries included. Default: no limit. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var perSecond: Double? = from?.perSecond

    /** Sets [perSecond], from Java. */
    public fun perSecond(value: Double): RateLimitSettings = apply { perSecond = value }

    /** How many requests may go at once after a quiet time. Default: 1. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var burst: Int = from?.burst ?: 1

    /** Sets [burst], from Java. */
    public fun burst(value: Int): RateLimitSettings = apply { burst = value }

    /** The longest pause that a `Retry-After` can cause. Default: 5 minutes. */
    @get:JvmSynthetic @set:JvmSynthetic
    public var maxPause: Duration = from?.maxPause ?: 5.minutes

    /** Sets [maxPause], from Java. */
    public fun maxPause(value: java.time.Duration): RateLimitSettings = apply { maxPause = value.toKotlinDuration() }
}
