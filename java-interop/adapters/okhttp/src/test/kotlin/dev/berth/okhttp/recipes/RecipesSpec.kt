package dev.berth.okhttp.recipes

import dev.berth.futures.FutureClient
import dev.berth.okhttp.Service
import dev.berth.testing.JettyServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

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
