<template>
  <template-action name="account/ShowAccount"/>
</template>
