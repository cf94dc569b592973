package dev.berth.resilience

import dev.berth.PoolSettings
import dev.berth.chain.RetryBudget
import dev.berth.event.CallEvent.Type
import dev.berth.internal.time.after
import dev.berth.internal.time.servingInVirtualTime
import dev.berth.message.CallObserver
import dev.berth.message.Headers
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.EventLog
import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.future.await
import kotlinx.coroutines.launch
import kotlinx.serialization.json.put
import java.util.concurrent.CountDownLatch
import java.util.concurrent.atomic.AtomicBoolean
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration.Companion.hours
import kotlin.time.Duration.Companion.milliseconds

class HedgingSpec :
    FunSpec({
        val hedged: PoolSettings.() -> Unit = { hedging { after = 50.milliseconds } }

        test("a late request is raced by another to another instance, and the loser is cancelled") {
            val log = EventLog()
            val isFirst = AtomicBoolean(true)
            val cancelled = CompletableDeferred<Unit>()
            withFleet({ hedged().also { listeners += log } }) { client, time ->
                val answer = ScriptedServer.Answer {
                    if (isFirst.getAndSet(false)) awaitEof().also { cancelled.complete(Unit) } else respond(200, "2nd")
                }
                behaviours.fill(answer)
                coroutineScope {
                    launch { client.get(ORDERS).text() shouldBe "2nd" }
                    awaitThat("the first has arrived") { !isFirst.get() }
                    time.skipping { cancelled.await() }
                }
                counts.sorted() shouldBe listOf(0, 1, 1)
                log.types.filter { it.name.startsWith("CALL") || it == Type.HEDGING } shouldBe
                    listOf(Type.CALL_STARTED, Type.HEDGING, Type.CALL_ENDED)
            }
        }

        for (bad in listOf<Peer.() -> Unit>({ respond(503) }, { reset() }).withIndex()) {
            test("a hedge that fails quickly does not beat a slow answer, way ${bad.index}") {
                val hasFailed = CountDownLatch(1)
                ScriptedServer.answering {
                    if (index == 0) hasFailed.await().also { respond(200, "slow") } else bad.value(this)
                    hasFailed.countDown()
                }.servingInVirtualTime(hedged) { client, time ->
                    time.skipping({ awaitRequests(1) }) { client.get(url()).text() } shouldBe "slow"
                }
            }
        }

        test("what is not safe to repeat, or has a streamed body, is never hedged") {
            ScriptedServer.answering { stall() }.servingInVirtualTime(hedged) { plain, time ->
                val client = plain.derive { timeout = 1.hours }
                time.skipping({ awaitRequests(1) }) { shouldFail(Kind.TIMEOUT) { client.post(url()) } }
                time.skipping({ awaitRequests(2) }) {
                    shouldFail(Kind.TIMEOUT) { client.put(url()) { writeBody(replayable = true) { it.write("x") } } }
                }
                accepted shouldBe 2
            }
        }

        test("hedges are paid from the retry budget, and both requests end with their call") {
            val log = EventLog()
            ScriptedServer.answering { awaitEof() }.servingInVirtualTime({
                hedged()
                retryBudget = RetryBudget(ratio = 0.0, reserve = 2)
                listeners += log
            }) { client, time ->
                coroutineScope {
                    val calls = List(5) { launch { client.get(url()) } }
                    awaitRequests(5)
                    time.skipping { awaitRequests(7) }
                    calls.forEach { it.cancel() }
                }
                log.types.count { it == Type.HEDGING } shouldBe 2
                awaitAllClosed()
            }
        }

        test("by default, late is learnt from the origin's own answers") {
            val log = EventLog()
            val hangs = AtomicBoolean()
            ScriptedServer.answering { if (hangs.getAndSet(false)) awaitEof() else respond() }.servingInVirtualTime({
                hedging()
                listeners += log
            }) { client, time ->
                repeat(250) { client.get(url()) }
                hangs.set(true)
                time.skipping({ awaitThat("it has arrived") { !hangs.get() } }) { client.get(url()) }
                log.await(Type.HEDGING).detail shouldBe "after 10ms"
            }
        }

        for (winner in 0..1) {
            test("an observer sees each of the two requests end as it did, when number $winner wins") {
                val bothCame = CountDownLatch(2)
                val statuses = arrayOfNulls<String>(2)
                val observer = CallObserver {
                    object : CallObserver.Call() {
                        private val begun = AtomicInteger()

                        override fun onAttempt(request: Request, headers: Headers.Builder) =
                            begun.getAndIncrement().let { at ->
                                CallObserver.Attempt { head, _ -> statuses[at] = "${head?.status}" }
                            }
                    }
                }
                ScriptedServer.answering {
                    bothCame.apply { countDown() }.await()
                    if (index == winner) respond() else awaitEof()
                }.servingInVirtualTime(hedged) { client, time ->
                    time.skipping({ awaitRequests(1) }) { client.get(url()) { observer("test", observer) } }
                }
                statuses.toList() shouldBe List(2) { if (it == winner) "200" else "null" }
            }
        }
    })
