package dev.berth.resilience

import dev.berth.dump.UpstreamState.Condition
import dev.berth.event.CallEvent.Type
import dev.berth.internal.engine.dump
import dev.berth.internal.time.servingInVirtualTime
import dev.berth.message.HttpException.Kind
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.testing.EventLog
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlin.time.Duration.Companion.seconds

class RateLimitSpec :
    FunSpec({
        fun server() = ScriptedServer.answering {
            if (it.target == "/") respond() else respond(429, "", "Retry-After: ${it.target.drop(1)}")
        }

        test("after a 429, no call goes until its Retry-After has passed, not even one that was in line for a slot") {
            val log = EventLog()
            server().servingInVirtualTime({
                rateLimit()
                slotsPerHost = 1
                listeners += log
            }) { client, time ->
                coroutineScope {
                    val first = client.connect(Request(url("/30")))
                    launch { client.post(url()) }
                    awaitThat("it is in line") { client.snapshot().values.single().waiting == 1 }
                    first.use { it.readBody() }
                    launch { client.derive { }.get(url()) }
                    awaitThat("both are held back") { log.types.count { it == Type.THROTTLED } == 2 }
                    client.snapshot().values.single().active shouldBe 0
                    client.conditions() shouldBe listOf(Condition.PAUSED)
                    client.get(url(host = "localhost"))
                    requests.size shouldBe 2
                    time.pass(30.seconds)
                }
                requests.size shouldBe 4
            }
        }

        test("the wait counts towards timeout, and a server cannot make it longer than maxPause") {
            server().servingInVirtualTime({ rateLimit() }) { client, time ->
                client.get(url("/999999999"))
                coroutineScope {
                    launch { shouldFail(Kind.TIMEOUT) { client.post(url()) { timeout = 40.seconds } } }
                    awaitThat("it waits") { client.dump().calls.isNotEmpty() }
                    time.advance(40.seconds)
                }
                time.advance(260.seconds)
                client.get(url()).status shouldBe 200
                requests.size shouldBe 2
            }
        }

        test("a rate lets a burst through and spaces the rest, and a call that gives up uses none of it") {
            server().servingInVirtualTime({
                rateLimit {
                    perSecond = 0.25
                    burst = 3
                }
            }) { client, time ->
                repeat(3) { client.get(url()) }
                coroutineScope {
                    val calls = List(3) { launch { client.get(url()) } }
                    awaitThat("all wait") { client.dump().calls.size == 3 }
                    calls.first().cancelAndJoin()
                    for (sent in 3..4) {
                        awaitRequests(sent).size shouldBe sent
                        time.pass(4.seconds)
                    }
                }
                requests.size shouldBe 5
            }
        }

        test("a dump shows each call's phase and age, and no secret") {
            ScriptedServer.answering { stall() }.servingInVirtualTime({ slotsPerHost = 1 }) { client, time ->
                coroutineScope {
                    val first = launch { client.get("http://ann:secret@$host:$port/a?key=secret") }
                    awaitThat("it waits") { client.dump().calls.singleOrNull()?.phase == Phase.HEADERS }
                    time.advance(2.seconds)
                    val second = launch { client.post(url("/b")) }
                    awaitThat("both wait") { client.dump().calls.size == 2 }
                    client.dump().toString().lines() shouldBe listOf(
                        "2 calls",
                        "GET ${url("/a")}?key=***: waiting for the response head, 2000 ms old",
                        "POST ${url("/b")}: waiting for a slot, 0 ms old",
                    )
                    listOf(second, first).forEach { it.cancel() }
                }
            }
        }

        test("calls that have waited for a slot still keep to the rate") {
            server().servingInVirtualTime({
                rateLimit { perSecond = 1.0 }
                slotsPerHost = 1
            }) { client, time ->
                coroutineScope {
                    val holder = client.connect(Request(url()))
                    repeat(3) { ahead ->
                        time.advance(1.seconds)
                        launch { client.get(url()) }
                        awaitThat("it is in line") { client.snapshot().values.single().waiting == ahead + 1 }
                    }
                    holder.close()
                    for (sent in 1..2) {
                        awaitRequests(sent).size shouldBe sent
                        time.pass(1.seconds)
                    }
                }
                requests.size shouldBe 3
            }
        }
    })
