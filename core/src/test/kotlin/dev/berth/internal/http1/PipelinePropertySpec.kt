package dev.berth.internal.http1

import dev.berth.message.HttpException
import dev.berth.testing.Peer
import dev.berth.testing.ReceivedRequest
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.collections.shouldBeUnique
import io.kotest.matchers.comparables.shouldBeGreaterThan
import io.kotest.matchers.comparables.shouldBeLessThanOrEqualTo
import io.kotest.matchers.shouldBe
import io.kotest.property.Arb
import io.kotest.property.RandomSource
import io.kotest.property.arbitrary.arbitrary
import io.kotest.property.arbitrary.element
import io.kotest.property.arbitrary.int
import io.kotest.property.arbitrary.list
import io.kotest.property.arbitrary.take
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.atomic.AtomicInteger
import kotlin.random.Random

/** One run: the calls, the client's settings, and how the server behaves. */
private data class Plan(val methods: List<String>, val depth: Int, val keepAlive: Boolean, val seed: Int)

private val plans = arbitrary {
    Plan(
        methods = Arb.list(Arb.element("GET", "GET", "HEAD", "POST"), 1..24).bind(),
        depth = Arb.element(1, 2, 4, 8).bind(),
        keepAlive = Arb.element(true, true, true, false).bind(),
        seed = Arb.int().bind(),
    )
}

/** Reads ahead as far as the client has written, checks each overlap, and answers, delays or closes at random. */
private class Referee(private val plan: Plan) {
    val deepest = AtomicInteger()
    val dropped: MutableSet<String> = ConcurrentHashMap.newKeySet()

    fun play(peer: Peer) {
        val random = Random(plan.seed + peer.index)
        val unanswered = ArrayDeque<ReceivedRequest>()
        var answered = 0
        while (true) {
            if (unanswered.isEmpty()) unanswered += peer.readRequest() ?: return
            Thread.sleep(random.nextLong(3))
            while (peer.input.available() > 0) unanswered += peer.readRequest() ?: return
            checkOverlap(unanswered, answered)
            val request = unanswered.removeFirst()
            // As a server does whose idle timer fires just as a request arrives.
            if (answered > 0 && random.nextInt(12) == 0) {
                dropped += request.target
                return
            }
            val closes = !plan.keepAlive || random.nextInt(10) == 0
            val body = if (request.method == "HEAD") "" else request.target
            val connection = if (closes) "close" else "keep-alive"
            peer.respond(
                200,
                body,
                "For: ${request.target}",
                "Content-Length: ${request.target.length}",
                "Connection: $connection",
            )
            answered++
            if (closes) return
        }
    }

    private fun checkOverlap(unanswered: List<ReceivedRequest>, answered: Int) {
        deepest.accumulateAndGet(unanswered.size, ::maxOf)
        if (unanswered.size == 1) return
        withClue("$unanswered after $answered answers") {
            unanswered.size shouldBeLessThanOrEqualTo plan.depth
            answered shouldBeGreaterThan 0
            unanswered.filter { it.method == "POST" }.shouldBeEmpty()
        }
    }
}

class PipelinePropertySpec :
    FunSpec({
        test("every caller gets its own answer, overlap stays within the rules, and no POST arrives twice") {
            var deepest = 0
            plans.take(120, RandomSource.seeded(20_261_220)).forEach { plan ->
                val referee = Referee(plan)
                ScriptedServer { referee.play(this) }.serving({
                    pipelineDepth = plan.depth
                    slotsPerHost = 8
                }) { client ->
                    val outcomes = coroutineScope {
                        plan.methods.mapIndexed { n, method ->
                            async { runCatching { client.send(url("/$n"), method) } }
                        }.awaitAll()
                    }
                    for ((n, outcome) in outcomes.withIndex()) {
                        if (plan.methods[n] == "POST" && "/$n" in referee.dropped) {
                            shouldFail(HttpException.Kind.CONNECTION_LOST) {
                                outcome.getOrThrow()
                            }.serverMayHaveActed shouldBe
                                true
                        } else {
                            outcome.getOrThrow().headers["For"] shouldBe "/$n"
                            outcome.getOrThrow().text() shouldBe if (plan.methods[n] == "HEAD") "" else "/$n"
                        }
                    }
                    requests.filter { it.method == "POST" }.map { it.target }.shouldBeUnique()
                }
                deepest = maxOf(deepest, referee.deepest.get())
            }
            deepest shouldBeGreaterThan 2
        }
    })
