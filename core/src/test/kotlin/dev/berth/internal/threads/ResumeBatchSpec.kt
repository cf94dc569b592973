package dev.berth.internal.threads

import dev.berth.testing.awaitThat
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import java.util.concurrent.CopyOnWriteArrayList
import java.util.concurrent.CountDownLatch
import java.util.concurrent.Executor
import java.util.concurrent.ScheduledThreadPoolExecutor
import java.util.concurrent.TimeUnit

/** A batch whose dispatcher only collects tasks, on a loop that is never taken for stuck. */
private class HeldBatch : AutoCloseable {
    private val idleTimer = ScheduledThreadPoolExecutor(0) { null }
    private val loop = EventLoop(idleTimer)
    val dispatched = CopyOnWriteArrayList<Runnable>()
    val resumed = CopyOnWriteArrayList<Int>()
    private val batch = ResumeBatch(Executor(dispatched::add).asCoroutineDispatcher())

    fun finishOnLoop(calls: IntRange) = loop.execute { for (call in calls) batch.add { resumed += call } }

    override fun close() = loop.close()
}

class ResumeBatchSpec :
    FunSpec({
        test("calls that end together cost the loop one dispatch, and keep their order") {
            HeldBatch().use { held ->
                held.finishOnLoop(1..5)
                awaitThat("the batch is dispatched") { held.dispatched.isNotEmpty() }
                held.resumed shouldBe emptyList()
                held.dispatched.single().run()
                held.resumed shouldBe listOf(1, 2, 3, 4, 5)
            }
        }

        test("a call that ends alone makes no detour") {
            HeldBatch().use { held ->
                for (call in 1..3) {
                    held.finishOnLoop(call..call)
                    awaitThat("it is resumed") { call in held.resumed }
                }
                held.dispatched shouldBe emptyList()
            }
        }

        test("a caller that blocks holds up no other of its batch") {
            Threads(loopCount = 1).use { threads ->
                val answer = CompletableDeferred<Unit>()
                val waiting = CountDownLatch(2)
                val resumed = CountDownLatch(2)
                val callers = List(2) {
                    async(Dispatchers.Default) {
                        threads.onEngine {
                            waiting.countDown()
                            answer.await()
                        }
                        resumed.countDown()
                        resumed.await(20, TimeUnit.SECONDS)
                    }
                }
                awaitThat("both wait") { waiting.count == 0L }
                threads.runOnEngine { answer.complete(Unit) }
                callers.awaitAll() shouldBe listOf(true, true)
            }
        }
    })
