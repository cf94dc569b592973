package dev.berth.cache

import dev.berth.HttpClient
import dev.berth.message.CacheStatus
import dev.berth.message.DIRECT
import dev.berth.message.Request
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import java.util.concurrent.Semaphore

/** Holds each answer back until the test permits it. */
private class Gate {
    val permits = Semaphore(0)

    fun answering(control: String) = ScriptedServer.Answer {
        permits.acquire()
        respond(200, it.header("Authorization").orEmpty().padEnd(100_000), "Cache-Control: $control")
    }
}

/** With a store in memory, each has joined the others by the time that the engine runs the next task. */
private fun CoroutineScope.startCalls(client: HttpClient, count: Int, request: (Int) -> Request) =
    List(count) { async(client.engineDispatcher) { client.send(request(it)) } }

private suspend fun sharing(control: String, test: suspend ScriptedServer.(HttpClient, Semaphore) -> Unit) {
    val gate = Gate()
    ScriptedServer.answering(answer = gate.answering(control)).serving({
        engineThreads = 1
        proxy = DIRECT
        decompress = false
        cache(HttpCache.inMemory(9_000_000))
    }) { client ->
        client.get(url()) { header("Cache-Control", "only-if-cached") }
        test(client, gate.permits)
    }
}

class SharedFetchSpec :
    FunSpec({
        test("concurrent misses share a fetch, one for each user") {
            sharing("max-age=99") { client, permits ->
                coroutineScope {
                    val calls = startCalls(client, 20) { Request(url()) { header("Authorization", "u${it % 2}") } }
                    awaitRequests(2)
                    permits.release(99)
                    calls.awaitAll().map { it.text().trim() } shouldBe List(20) { "u${it % 2}" }
                    requests.size shouldBe 2
                }
            }
        }

        test("when the leader is cancelled, one follower leads the others") {
            sharing("max-age=99") { client, permits ->
                coroutineScope {
                    val calls = startCalls(client, 10) { Request(url()) }
                    awaitRequests(1)
                    calls.first().cancel()
                    awaitRequests(2)
                    permits.release(99)
                    calls.drop(1).awaitAll().map { it.status } shouldBe List(9) { 200 }
                    requests.size shouldBe 2
                }
            }
        }

        for (control in listOf("no-store", "no-cache")) {
            test("after $control the followers fetch side by side, and later calls do not wait") {
                sharing(control) { client, permits ->
                    coroutineScope {
                        val calls = startCalls(client, 5) { Request(url()) }
                        awaitRequests(1)
                        permits.release()
                        awaitRequests(5)
                        val later = startCalls(client, 5) { Request(url()) }
                        awaitRequests(10)
                        permits.release(99)
                        (calls + later).awaitAll().map { it.cacheStatus }.toSet() shouldBe setOf(CacheStatus.MISS)
                    }
                }
            }
        }

        test("a leader that does not read holds no follower for long") {
            sharing("max-age=99") { client, permits ->
                permits.release(99)
                client.stream(url()) { client.get(url()).cacheStatus } shouldBe CacheStatus.MISS
            }
        }
    })
