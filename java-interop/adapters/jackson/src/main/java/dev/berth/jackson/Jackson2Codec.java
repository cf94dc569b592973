package dev.berth.jackson;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.exc.InputCoercionException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.exc.InvalidDefinitionException;
import com.fasterxml.jackson.databind.exc.MismatchedInputException;
import com.fasterxml.jackson.databind.exc.UnrecognizedPropertyException;
import dev.berth.message.JsonCodec;
import java.io.IOException;
import java.lang.reflect.Type;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A {@link JsonCodec} on a mapper of Jackson 2. */
public final class Jackson2Codec implements JsonCodec {
    private final ObjectMapper mapper;

    private Jackson2Codec(ObjectMapper mapper) {
        this.mapper = mapper;
    }

    /** A codec with the modules and settings of {@code mapper}, except that text after the value is always refused. */
    public static Jackson2Codec of(ObjectMapper mapper) {
        return new Jackson2Codec(Objects.requireNonNull(mapper, "mapper"));
    }

    @Override
    public String encode(@Nullable Object value) throws IOException {
        return mapper.writeValueAsString(value);
    }

    /** A failure names line, column and path, and quotes no value. */
    @Override
    public @Nullable Object decode(String text, Type type) throws IOException {
        try {
            return mapper.readerFor(mapper.constructType(type))
                    .with(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                    .readValue(text);
        } catch (JsonProcessingException failure) {
            throw placeOf(failure).because(reasonOf(failure), failure);
        }
    }

    private static Refusal placeOf(JsonProcessingException failure) {
        Refusal refusal = new Refusal();
        JsonLocation location = failure.getLocation();
        if (location != null) {
            refusal.locate(location.getLineNr(), location.getColumnNr());
        }
        if (failure instanceof JsonMappingException) {
            ((JsonMappingException) failure).getPath().forEach(at -> refusal.descend(at.getFieldName(), at.getIndex()));
        }
        return refusal;
    }

    private static String reasonOf(JsonProcessingException failure) {
        if (failure instanceof InvalidDefinitionException) {
            // This one is about the class, and not about the input.
            return failure.getOriginalMessage();
        }
        if (failure instanceof UnrecognizedPropertyException) {
            return "the property is unknown";
        }
        if (failure instanceof MismatchedInputException) {
            return Refusal.mismatch(((MismatchedInputException) failure).getTargetType());
        }
        Throwable origin = failure.getCause() == null ? failure : failure.getCause();
        if (origin instanceof InputCoercionException) {
            return Refusal.mismatch(((InputCoercionException) origin).getTargetType());
        }
        if (origin instanceof JsonParseException || failure instanceof JsonParseException) {
            return "the JSON is malformed";
        }
        return "the value was refused" + (origin == failure ? "" : " with " + origin.getClass().getName());
    }
}
