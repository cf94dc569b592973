package dev.berth.internal.time

import kotlin.time.Duration

/** Nanoseconds that start near zero and only grow, so that moments compare with `<`. */
internal fun interface Clock {
    fun now(): Long
}

/** For what belongs to no client. All else asks its client's [Timer]. */
internal object SystemClock : Clock {
    private val origin = System.nanoTime()

    override fun now(): Long = System.nanoTime() - origin
}

/** The moment that does not come. */
internal const val NEVER: Long = Long.MAX_VALUE

internal fun Long.after(duration: Duration): Long {
    val nanos = duration.inWholeNanoseconds
    return if (nanos >= NEVER - this) NEVER else this + nanos
}
