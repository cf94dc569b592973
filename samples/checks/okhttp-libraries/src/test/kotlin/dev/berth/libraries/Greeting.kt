package dev.berth.libraries

import com.apollographql.apollo.api.Adapter
import com.apollographql.apollo.api.CompiledField
import com.apollographql.apollo.api.CustomScalarAdapters
import com.apollographql.apollo.api.ObjectType
import com.apollographql.apollo.api.Operation
import com.apollographql.apollo.api.Query
import com.apollographql.apollo.api.Subscription
import com.apollographql.apollo.api.json.JsonReader
import com.apollographql.apollo.api.json.JsonWriter
import com.apollographql.apollo.api.obj

data class Greeting(val text: String?) :
    Query.Data,
    Subscription.Data

object GreetingQuery : GreetingOperation("query"), Query<Greeting>

object GreetingSubscription : GreetingOperation("subscription"), Subscription<Greeting>

/** What Apollo's compiler would make of an operation with the one field `greeting`. */
open class GreetingOperation(private val kind: String) : Operation<Greeting> {
    override fun id() = kind

    override fun name() = "Greet"

    override fun document() = "$kind Greet { greeting }"

    override fun rootField() = CompiledField.Builder("data", ObjectType.Builder(kind).build()).build()

    override fun adapter(): Adapter<Greeting> = GreetingAdapter.obj()

    override fun serializeVariables(
        writer: JsonWriter,
        customScalarAdapters: CustomScalarAdapters,
        withDefaultValues: Boolean,
    ) = Unit
}

private object GreetingAdapter : Adapter<Greeting> {
    override fun fromJson(reader: JsonReader, customScalarAdapters: CustomScalarAdapters): Greeting {
        check(reader.nextName() == "greeting")
        return Greeting(reader.nextString())
    }

    override fun toJson(writer: JsonWriter, customScalarAdapters: CustomScalarAdapters, value: Greeting) {
        writer.name("greeting").value(value.text.orEmpty())
    }
}
