package dev.berth.bench

import kotlinx.serialization.Serializable
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

/** How much longer than planned any step may take before the run fails. */
internal val PATIENCE = 30.seconds

/** A row of the report: something that makes load when asked and is idle otherwise. */
internal interface Contender : AutoCloseable {
    val name: String

    /** Null if it needs no warm-up. */
    fun warmUp(): WarmUp?

    fun measure(): Sample
}

@Serializable
internal class Timing(val minWarmUp: Duration, val maxWarmUp: Duration, val rewarm: Duration, val measure: Duration)

/** The figures of one window. Those that only a JVM tells are null for wrk. */
@Serializable
internal data class Sample(
    val rate: Double,
    val p50Micros: Double,
    val p99Micros: Double,
    val cpuMicros: Double? = null,
    val allocatedBytes: Double? = null,
    val threads: Int? = null,
)
