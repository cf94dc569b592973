package dev.berth.recipes.futures

import dev.berth.futures.FutureClient
import dev.berth.message.Request
import dev.berth.recipes.fileWith
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.TestCa
import dev.berth.testing.awaitThat
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.future.await
import java.util.concurrent.CompletableFuture
import java.util.concurrent.TimeoutException

class JavaCallsSpec :
    FunSpec({
        val server = autoClose(JettyServer())
        val client = autoClose(FutureClient.builder().build())

        test("joined, asynchronous and blocking calls") {
            JavaCalls.threeWays(server.url("/echo"), fileWith("file"))
                .map { "${it.headers["Echo-Method"]} ${it.text()}" } shouldBe listOf("GET ", "POST {}", "PUT file")
        }

        test("a derived client has its own roots and headers") {
            val team = JavaCalls.forTeam(client, TestCa.DEFAULT.certificateFile)
            team.get(server.tlsUrl("/echo")).join().headers["Echo-Header-Team"] shouldBe "blue"
        }

        test("the steps read only a body that is wanted") {
            JavaCalls.readIfFound(client, Request(server.url())).decodeToString() shouldBe "hello"
            JavaCalls.readIfFound(client, Request(server.url("/redirect/1"))).size shouldBe 0
        }

        test("a blocking call throws the failure itself") {
            ScriptedServer.answering { respond(404, "") }.use { gone ->
                JavaCalls.describe(client, gone.url()).substringBefore(':') shouldBe "STATUS"
            }
        }

        test("only a timeout on the first future aborts the call") {
            ScriptedServer { awaitEof() }.use { silent ->
                shouldThrow<TimeoutException> { JavaCalls.abortedAfter(client, silent.url(), 50).await() }
                awaitThat("the slot is free") { client.snapshot().values.sumOf { it.active } == 0 }
                shouldThrow<TimeoutException> { JavaCalls.leftRunningAfter(client, silent.url(), 50).await() }
                awaitThat("the call goes on") { client.snapshot().values.sumOf { it.active } == 1 }
            }
        }

        test("an interceptor adds a token") {
            JavaCalls.withToken { CompletableFuture.completedFuture("t1") }.use {
                it.get(server.url("/echo")).join().headers["Echo-Header-Authorization"] shouldBe "Bearer t1"
            }
        }
    })
