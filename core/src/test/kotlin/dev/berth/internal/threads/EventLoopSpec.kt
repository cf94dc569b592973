package dev.berth.internal.threads

import dev.berth.testing.awaitThat
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import java.util.concurrent.CountDownLatch

class EventLoopSpec :
    FunSpec({
        fun newLoop() = EventLoop(TimerThread("test-timer"))

        test("a task that is stuck does not keep back a wake-up") {
            newLoop().use { loop ->
                val woken = CountDownLatch(1)
                val outcome = CompletableDeferred<Long>()
                loop.execute {
                    loop.afterTasks(woken::countDown)
                    woken.await()
                    outcome.complete(woken.count)
                }
                outcome.await() shouldBe 0
            }
        }

        test("nor do tasks that never run out") {
            newLoop().use { loop ->
                val woken = CountDownLatch(1)
                fun keepBusy(): Unit = loop.execute { if (woken.count > 0) keepBusy() }
                keepBusy()
                loop.afterTasks(woken::countDown)
                awaitThat("the wake-up has run") { woken.count == 0L }
            }
        }

        test("nor does closing") {
            val woken = CountDownLatch(1)
            newLoop().apply { close() }.afterTasks(woken::countDown)
            awaitThat("the wake-up has run") { woken.count == 0L }
        }
    })
