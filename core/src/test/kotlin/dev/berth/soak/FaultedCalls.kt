package dev.berth.soak

import dev.berth.HttpClient
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind
import io.kotest.assertions.withClue
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.maps.shouldBeEmpty
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.async
import kotlinx.coroutines.launch
import kotlinx.coroutines.withTimeoutOrNull
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration.Companion.seconds

internal const val SLOTS = 16
private const val CALLERS_PER_WAY = 24
private val HANG = 30.seconds

/** Makes [calls] planned calls, each [Way] through a [FaultyRelay] of its own, and checks how they end. */
internal class FaultedCalls(private val seed: Int, private val calls: Int, client: HttpClient) : AutoCloseable {
    val endings = Tally()
    val faults = Tally()
    val events = Tally()

    private val server = SoakServer(seed, calls)
    private val relays = Way.entries.associateWith { FaultyRelay(server.portFor(it), seed * 31 + it.ordinal, faults) }
    private val client = client.derive { listeners += CallListener(::hear) }
    private val clients = this.client.forEachWay()
    private val plannedCalls = ConcurrentHashMap<Int, PlannedCall>()
    private val gauge = SlotGauge(calls)

    /** The calls whose failure said that no server can have acted on them. */
    private val isDenied = BooleanArray(calls)

    suspend fun run() {
        // Outside the test's own job, which would wait for a call that ignores its cancellation.
        val callers = CoroutineScope(Dispatchers.Default).async {
            for (way in Way.entries) {
                val next = AtomicInteger(way.ordinal)
                repeat(CALLERS_PER_WAY) { launch { keepCalling(next) } }
            }
        }
        try {
            while (withTimeoutOrNull(1.seconds) { callers.await() } == null) requireNoHang()
        } finally {
            callers.cancel()
        }
        withClue("calls that ended") { endings.total shouldBe calls }
        withClue("slots left") { client.snapshot().filterValues { it.active + it.waiting > 0 }.shouldBeEmpty() }
        client.evictAll()
        relays.values.forEach { it.awaitAllClosed() }
        checkArrivals()
    }

    val shortUploads: List<String> get() = server.short.toList()

    fun peaks(): Map<Way, Int> = Way.entries.associateWith(gauge::peakOf)

    override fun close() = (relays.values + server).forEach(AutoCloseable::close)

    private suspend fun keepCalling(next: AtomicInteger) {
        while (true) {
            val number = next.getAndAdd(Way.entries.size)
            if (number >= calls) return
            val plan = Plan(seed, number)
            if (plan.evictsAll) client.evictAll()
            endings.count(if (plan.isIgnored) server.ignoring(number) { call(plan) } else call(plan))
        }
    }

    private suspend fun call(plan: Plan): String {
        val origin = plan.way.origin(relays.getValue(plan.way).port)
        val planned = PlannedCall(plan, clients.getValue(plan.way), plan.request(origin))
        plannedCalls[plan.number] = planned
        return try {
            planned.make()
        } catch (failure: HttpException) {
            if (!isExplained(failure, plan)) throw AssertionError("No fault explains the failure of $plan", failure)
            isDenied[plan.number] = !failure.serverMayHaveActed
            failure.kind.name
        } finally {
            plannedCalls -= plan.number
        }
    }

    private fun isExplained(failure: HttpException, plan: Plan) = when (failure.kind) {
        Kind.TIMEOUT -> plan.givingUp == GivingUp.CALL_TIMEOUT || plan.givingUp == GivingUp.SILENCE_TIMEOUT

        Kind.TLS -> plan.way.isSecure

        // No stall lasts as long as a PING may take, so that would be a connection whose reader hangs.
        Kind.CONNECTION_LOST -> "PING" !in failure.message.orEmpty()

        else -> false
    }

    private fun hear(event: CallEvent) {
        if (event.type == CallEvent.Type.CONNECTION_OPENED || event.type == CallEvent.Type.RESENDING) {
            events.count(event.type.name)
        }
        val planned = plannedCalls[event.url.path.drop(1).toInt()] ?: return
        planned.hear(event)
        if (planned.plan.givingUp != GivingUp.NEVER) return
        when (event.type) {
            CallEvent.Type.CONNECTION_OPENED, CallEvent.Type.CONNECTION_REUSED -> gauge.connected(planned.plan.number)
            CallEvent.Type.RESPONSE_BODY_RECEIVED -> gauge.finished(planned.plan.number)
            else -> Unit
        }
    }

    private fun requireNoHang() {
        val hung = plannedCalls.values.filter { it.start.elapsedNow() > HANG }
            .map { "$it, arrived ${server.arrivalsOf(it.plan.number)} times" }
        check(hung.isEmpty()) { "No end after $HANG, with ${client.snapshot()}:\n${hung.joinToString("\n")}" }
    }

    private fun checkArrivals() {
        val surplus = (0 until calls).asSequence().map { Plan(seed, it) }.filter { plan ->
            val mostIfSent = if (plan.method == "POST") 1 else 2
            server.arrivalsOf(plan.number) > if (isDenied[plan.number]) 0 else mostIfSent
        }
        withClue("requests that arrived too often") {
            surplus.map { "$it: ${server.arrivalsOf(it.number)} times" }.toList().shouldBeEmpty()
        }
        withClue("uploads that arrived garbled") { server.garbled.shouldBeEmpty() }
    }
}
