package dev.berth.okhttp.recipes

import dev.berth.futures.FutureClient
import dev.berth.okhttp.OKHTTP_MAJOR
import dev.berth.okhttp.Service
import dev.berth.okhttp.closeEngines
import dev.berth.okhttp.okHttp
import dev.berth.okhttp.text
import dev.berth.testing.JettyServer
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import okhttp3.OkHttpClient

/** It calls nothing of OkHttp's that version 3.14 lacks, since it is run on that too. */
class RecipesSpec :
    FunSpec({
        val jetty = autoClose(JettyServer())

        fun FutureClient.service() = Recipes.retrofit(this, jetty.url()).create(Service::class.java)

        test("Retrofit runs on a FutureClient") {
            FutureClient.builder().build().use {
                it.service().call().execute().body() shouldBe "hello"
                it.service().post("[1]").body() shouldBe "[1]"
                it.service().form("a") shouldBe "name=a"
            }
        }

        test("one line moves a client, unless its OkHttp is too old") {
            if (OKHTTP_MAJOR < 4) {
                shouldThrow<IllegalArgumentException> { Recipes.move(OkHttpClient()) }.message shouldContain "4.12"
            } else {
                Recipes.move(okHttp()).text(jetty.url()) shouldBe "hello"
                closeEngines()
            }
        }

        test("an interceptor adds a header") {
            Recipes.withApiKey { "key" }.use {
                it.service().find("a", "b").headers()["Echo-Header-X-Api-Key"] shouldBe "key"
            }
        }

        test("a hook reads Retrofit's Invocation") {
            Recipes.namingOperations().use {
                it.service().find("a", "b").headers()["Echo-Header-X-Operation"] shouldBe "find"
            }
        }
    })
