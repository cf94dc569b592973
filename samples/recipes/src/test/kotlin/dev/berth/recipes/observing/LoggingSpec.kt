package dev.berth.recipes.observing

import dev.berth.recipes.servingBoth
import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain
import kotlinx.coroutines.future.await
import java.util.concurrent.LinkedBlockingQueue
import java.util.concurrent.TimeUnit

class LoggingSpec :
    FunSpec({
        test("each level says more, and none shows a secret") {
            val messages = LinkedBlockingQueue<String>()
            fun next() = checkNotNull(messages.poll(20, TimeUnit.SECONDS)).also { it shouldNotContain "s3cret" }
            ScriptedServer.answering { respond(200, "hello", "Set-Cookie: a=s3cret") }.servingBoth { client, futures ->
                withCallLog(client, messages::put).get(url("/a?key=s3cret"))
                next() shouldContain "GET ${url("/a")}?key=***: 200, 5 bytes in "
                JavaLogging.withHeadersLogged(futures, messages::put).get(url()).await()
                next() shouldContain "\n< Set-Cookie: ***"
                withBodiesLogged(client, messages::put).post(url()) { json(mapOf("iban" to "s3cret")) }
                next() shouldContain """> {"iban":***}"""
            }
        }
    })
