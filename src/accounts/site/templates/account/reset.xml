<template>
  <template-action name="account/ShowLink"/>
</template>
