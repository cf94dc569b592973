package dev.berth.bench

import kotlinx.serialization.Serializable
import kotlin.time.Duration

/** A row of a rate scenario: something that makes load when asked and is idle otherwise. */
internal interface Contender : AutoCloseable {
    /** Connections that each window opens and makes no call on. */
    val spareConnections: Int get() = 0

    /** Null if it needs no warm-up. */
    fun warmUp(): WarmUp? = null

    fun rewarm() = Unit

    fun measure(): Sample

    override fun close() = Unit
}

internal class Timing(val first: WarmUpPlan, val later: WarmUpPlan, val rewarm: Duration, val measure: Duration)

/** The figures of one window. Those that a load generator does not tell are null. */
@Serializable
internal data class Sample(
    val rate: Double,
    val p50Micros: Double? = null,
    val p99Micros: Double? = null,
    val cpuMicros: Double? = null,
    val allocatedBytes: Double? = null,
    val threads: Int? = null,
    val connections: Int? = null,
    /** The share of one core that nginx used. Near 1, no client could have been much faster. */
    val serverLoad: Double? = null,
)

/** A client in its long-lived [jvm]. [row] tells it from another that is open there. */
internal class JvmContender(private val jvm: ClientJvm, private val row: String, private val timing: Timing) :
    Contender {
    override fun warmUp(): WarmUp {
        val plan = if (jvm.isWarm) timing.later else timing.first
        return jvm.ask<WarmUp>(Order.Warm(row, plan), plan.max).also { jvm.isWarm = true }
    }

    override fun rewarm() {
        if (timing.rewarm.isPositive()) jvm.ask<Sample>(Order.Run(row, timing.rewarm), timing.rewarm)
    }

    override fun measure(): Sample = jvm.ask(Order.Run(row, timing.measure), timing.measure)

    override fun close() = jvm.ask<Unit>(Order.Close(row))
}
