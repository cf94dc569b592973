package dev.berth.bench

import kotlinx.serialization.Serializable
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

/** A row of a rate scenario: something that makes load when asked and is idle otherwise. */
internal interface Contender : AutoCloseable {
    /** Connections that each window opens and makes no call on. */
    val spareConnections: Int get() = 0

    /** Whether it keeps to the workload's number of connections. */
    val keepsConnections: Boolean get() = true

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

/** A new client for each window, which has to connect to a server that is far away. */
internal class DistantContender(private val jvm: ClientJvm, private val scenario: Scenario, private val nginx: Nginx) :
    Contender {
    override val keepsConnections = false

    override fun warmUp(): WarmUp? {
        if (scenario != Scenario.SILENT) repeat(WARM_UP_WINDOWS) { measure() }
        return null
    }

    override fun measure(): Sample = Relay(nginx.port).use { relay ->
        val row = jvm.name
        jvm.ask<Unit>(Order.Open(row, jvm.name, scenario.workload, relay.port))
        var sample = jvm.ask<Sample>(Order.Burst(row))
        if (scenario == Scenario.SILENT) {
            relay.silence()
            sample = jvm.ask(Order.Recover(row, RECOVERY_PATIENCE), RECOVERY_PATIENCE)
        }
        jvm.ask<Unit>(Order.Close(row))
        sample
    }

    private companion object {
        const val WARM_UP_WINDOWS = 3
        val RECOVERY_PATIENCE = 45.seconds
    }
}
