package dev.berth.internal.resilience

import dev.berth.dump.UpstreamState
import dev.berth.event.CallEvent
import dev.berth.internal.http.Fault
import dev.berth.internal.url.Origin
import dev.berth.message.HttpException
import kotlin.time.Duration

/**
 * The instances of one origin. A request goes to the one with the least work, where its pending requests are weighted
 * by its slowness and failures. Equals take turns.
 */
internal class Cluster(private val ejectAfter: Int, private val ejectionTime: Duration) {
    private var instances = emptyList<Instance>()
    private var turn = 0L

    /** One request to an [instance]. A probe is the one that an ejected instance gets when its time has passed. */
    class Choice(val instance: Instance, val isProbe: Boolean, val madeAt: Long)

    /** Those that stay keep their state. One that leaves gets no more requests, and finishes those that it has. */
    @Synchronized
    fun update(addresses: List<Origin>) {
        val known = instances.associateBy { it.address }
        // Shuffled, so that many clients do not all begin with the same one.
        instances = addresses.distinct().map { known[it] ?: Instance(it).apply { lastTurn = turn } }.shuffled()
        if (instances.all { it.probeAt != null }) instances.forEach(Instance::restore)
    }

    @Synchronized
    fun hasOtherThan(avoided: Set<Origin>): Boolean = instances.any { it.address !in avoided }

    @Synchronized
    fun hasSoundOtherThan(address: Origin?): Boolean = instances.any { it.address != address && it.isSound }

    /** Null if there is no instance. Even an ejected one comes before those that this call has [avoided]. */
    @Synchronized
    fun choose(avoided: Set<Origin>, now: Long): Choice? {
        val untried = instances.filter { it.address !in avoided }.ifEmpty { instances }
        // A request that has already failed is not risked on a probe.
        val doubtful = untried.takeIf { avoided.isEmpty() }?.find { it.pending == 0 && isDueForProbe(it, now) }
        val chosen = doubtful ?: leastLoaded(untried.filter { it.probeAt == null }.ifEmpty { untried }) ?: return null
        chosen.pending++
        chosen.probesInARow = if (chosen === doubtful) minOf(chosen.probesInARow + 1, MAX_PROBE_DOUBLINGS) else 0
        chosen.lastTurn = ++turn
        return Choice(chosen, isProbe = chosen.probeAt != null, now)
    }

    /** Returns the change that this outcome makes to the instance, if any. */
    @Synchronized
    fun record(choice: Choice, status: Int?, failure: Fault?, now: Long): CallEvent.Type? {
        val instance = choice.instance
        val hasFailed = failure != null || (status ?: 0) >= 500
        instance.pending--
        instance.took(now - choice.madeAt, isAnswered = status != null && !hasFailed)
        if (status == null && failure == null) return null.also { if (choice.isProbe) instance.postponeProbe(now) }
        val isBad = instance.record(hasFailed) >= ejectAfter || failure?.isUnreachable == true
        return judge(choice, hasFailed, isBad, now)
    }

    private fun judge(choice: Choice, hasFailed: Boolean, isBad: Boolean, now: Long): CallEvent.Type? {
        val instance = choice.instance
        return when {
            instance.probeAt != null -> if (choice.isProbe) afterProbe(instance, hasFailed, now) else null
            isBad && mayEject(instance) -> CallEvent.Type.INSTANCE_EJECTED.also { instance.eject(now, ejectionTime) }
            else -> null
        }
    }

    @Synchronized
    fun states(origin: Origin): List<UpstreamState> {
        val best = bestLatency()
        return instances.map { instance ->
            val condition = when {
                instance.probeAt != null -> UpstreamState.Condition.EJECTED
                instance.weight(best) > 1 -> UpstreamState.Condition.AVOIDED
                else -> UpstreamState.Condition.HEALTHY
            }
            UpstreamState("$origin", instance.address.hostAndPort, condition, instance.pending)
        }.sortedBy { it.instance }
    }

    private fun afterProbe(instance: Instance, hasFailed: Boolean, now: Long): CallEvent.Type? {
        if (hasFailed) instance.eject(now, ejectionTime) else instance.restore()
        return CallEvent.Type.INSTANCE_RESTORED.takeUnless { hasFailed }
    }

    private val Fault.isUnreachable
        get() = kind == HttpException.Kind.UNREACHABLE || details.timeout == HttpException.Timeout.CONNECT

    private fun mayEject(instance: Instance) = instances.any { it !== instance && it.probeAt == null }

    /**
     * One that is only avoided gets a request now and then too, or it could never show that it has recovered. The first
     * comes soon, since a pause of this process makes any instance look slow. Later ones are too rare to set the p99.
     */
    private fun isDueForProbe(instance: Instance, now: Long): Boolean {
        val turns = maxOf(PROBE_TURNS, 2 * instances.size) shl instance.probesInARow
        return instance.probeAt?.let { now >= it } ?: (turn - instance.lastTurn >= turns)
    }

    private fun leastLoaded(candidates: List<Instance>): Instance? {
        val best = bestLatency()
        return candidates.minWithOrNull(compareBy({ (it.pending + 1) * it.weight(best) }, { it.lastTurn }))
    }

    private fun bestLatency() =
        instances.filter { it.probeAt == null && it.latency > 0 }.minOfOrNull { it.latency } ?: 0

    private companion object {
        const val PROBE_TURNS = 25
        const val MAX_PROBE_DOUBLINGS = 3
    }
}
