package dev.berth.internal.threads

import dev.berth.testing.awaitThat
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.launch
import java.util.concurrent.CountDownLatch
import java.util.concurrent.atomic.AtomicInteger

class ElasticPoolSpec :
    FunSpec({
        fun threadsNamed(name: String) = Thread.getAllStackTraces().keys.filter { it.name.startsWith(name) }

        test("every task runs once, from many threads and around its retirement") {
            val pool = ElasticPool("racing", baseSize = 2)
            val done = AtomicInteger()
            List(4) { index ->
                launch(Dispatchers.IO) {
                    repeat(20_000) { pool.execute { done.incrementAndGet() } }
                    if (index == 1) pool.retire()
                }
            }.forEach { it.join() }
            awaitThat("all have run") { done.get() >= 80_000 }
            awaitThat("the threads have ended") { threadsNamed("racing").isEmpty() }
            done.get() shouldBe 80_000
        }

        test("it grows while its threads are blocked") {
            val pool = ElasticPool("blocked", baseSize = 1)
            val all = CountDownLatch(50)
            repeat(50) { pool.execute { all.apply { countDown() }.await() } }
            awaitThat("all have begun") { all.count == 0L }
            pool.retire()
            awaitThat("the threads have ended") { threadsNamed("blocked").isEmpty() }
        }
    })
